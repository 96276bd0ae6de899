"""What definitions, values, events, trees and findings are made of. The catalog holds the definitions themselves."""
