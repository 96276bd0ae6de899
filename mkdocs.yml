# make docs builds the manual into build/site. It needs no server and no network.
site_name: c7reports
site_dir: build/site
strict: true
hooks: [docs/site_files.py]
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false
  features: [navigation.sections, content.code.copy]
plugins:
  - search:
      separator: '[\s\-,:!=\[\]()"`/]+|\.(?!\d)'
  - offline
extra:
  polyfills: [docs/iframe-worker.js]
markdown_extensions:
  - pymdownx.superfences
  - toc:
      permalink: true
      slugify: !!python/object/apply:pymdownx.slugs.slugify { kwds: { case: lower } } # as on GitHub

nav:
  - Start: README.md
  - Basics:
      - docs/glossary.md
      - docs/command.md
      - docs/later-releases.md
      - docs/assumptions.md
  - For developers:
      - docs/library.md
      - docs/ci.md
      - docs/test-data.md
      - docs/tables.md
      - docs/messages.md
      - docs/developing.md
  - For operations:
      - docs/morning.md
      - docs/pages.md
      - docs/settings.md
      - docs/breaks.md
      - docs/matching.md
      - docs/penalties.md
      - docs/instructions.md
      - docs/days.md
      - docs/history.md
      - docs/lists.md
      - docs/text-layout.md
  - Reference:
      - Commands and options: docs/reference/commands.md
      - c7reports: docs/reference/library.md
      - c7reports.define: docs/reference/define.md
      - c7reports.types: docs/reference/types.md
      - Reports and fields: docs/reports.md
      - Rules: docs/rules.md
  - The project: # the hook adds the pages of the root, such as the changelog
      - docs/performance.md
      - docs/architecture.md
