- id: c7reports-validate
  name: Validate C7 SCS reports
  entry: c7reports validate
  language: python
  files: (?i)(cb83[01]|cd85[01]|ce8[67][012]|ce89[012567])[^/]*\.xml(\.zip|\.gz)?$
  require_serial: true
