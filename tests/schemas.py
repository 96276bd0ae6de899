"""Small XSDs for tests."""

OPEN = '<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema">'
MANY = 'maxOccurs="unbounded"'
OPTIONAL = 'minOccurs="0"'
ANY_NUMBER = f"{OPTIONAL} {MANY}"


def group(name, *children, occurs="", model="sequence"):
    inner = f"<xs:complexType><xs:{model}>{''.join(children)}</xs:{model}></xs:complexType>"
    return f'<xs:element name="{name}" {occurs}>{inner}</xs:element>'


def field(name, kind="xs:string", occurs=""):
    return f'<xs:element name="{name}" type="{kind}" {occurs}/>'


def restricted(name, base, facets):
    return f'<xs:simpleType name="{name}"><xs:restriction base="xs:{base}">{facets}</xs:restriction></xs:simpleType>'
