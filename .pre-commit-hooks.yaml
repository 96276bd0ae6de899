# Written by docs/generate.py.
- id: c7reports-validate
  name: Validate C7 SCS reports
  entry: c7reports validate
  language: python
  files: (?i)(RPT|(?<![A-Z]))(CB830|CB831|CD850|CD851|CE860|CE861|CE862|CE870|CE871|CE872|CE890|CE891|CE892|CE895|CE896|CE897)(?![0-9]{1,7}(?![0-9]))[^/]*\.xml(\.zip|\.gz)?$
  require_serial: true
