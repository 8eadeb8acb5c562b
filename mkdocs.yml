# `make docs` builds the manual into site/. Pages are named by their paths in the repository.
site_name: horizon-alloc
site_description: Online resource allocation when the number of requests is only known to lie in a window
strict: true
exclude_docs: "/_mkdocs/"

nav:
  - Overview: README.md
  - Tutorial: notebooks/tutorial.ipynb
  - Installation: docs/installation.md
  - For reviewers:
      - Figures: docs/figures.md
      - Verdicts: docs/verdicts.md
      - The report: report.html
      - Auditing: docs/auditing.md
  - For researchers:
      - Configuration: docs/configuration.md
      - Your own algorithm: docs/own-code.md
      - Mathematics of the planner: docs/mathematics.md
      - Planning for the requests at hand: docs/curves.md
      - What any algorithm can do: docs/proofs.md
  - For engineers:
      - Your own data: docs/your-data.md
      - Reading logs: docs/logs.md
      - The backtest: docs/backtest.md
      - The live allocator: docs/live.md
      - The learned policy: docs/learned.md
      - Performance: docs/performance.md
  - Reference:
      - Guide to the API: docs/api.md
      - Planning: docs/api/planning.md
      - Formulas and bounds: docs/api/formulas.md
      - Allocating: docs/api/allocating.md
      - Logs and replay: docs/api/logs.md
      - Commands: docs/api/commands.md
  - For contributors:
      - Contributing: CONTRIBUTING.md
      - Architecture: docs/architecture.md

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

# Nothing is fetched from another host, and the site works from the disk, without a server.
theme:
  name: material
  font: false
  icon: {logo: material/timer-sand}
  palette: {primary: blue grey, accent: indigo}
  features: [content.code.copy, navigation.footer, navigation.sections, search.highlight, toc.integrate]
extra:
  generator: false
  polyfills: [assets/iframe-worker.js]
extra_css: [assets/manual.css]

hooks:
  - docs/_mkdocs/pages.py
  - docs/_mkdocs/github_markdown.py
  - docs/_mkdocs/formulas.py
  - docs/_mkdocs/reference.py

plugins:
  - search:
      separator: '[\s\-_.,:=/()\[\]"]+'
  - offline
  - mkdocstrings:
      handlers:
        python:
          paths: [src]
          options:
            docstring_section_style: list
            extensions: [docs/_mkdocs/equations.py]
            filters: ["!^_"]
            inherited_members: true
            members_order: source
            merge_init_into_class: true
            line_length: 88
            separate_signature: true
            show_bases: false
            show_labels: false
            show_root_full_path: false
            show_root_heading: true
            show_signature_annotations: true
            show_source: false

markdown_extensions:
  - admonition
  - sane_lists
  - toc:
      permalink: true
      toc_depth: 3
  - pymdownx.arithmatex: {generic: true}
  - pymdownx.betterem
  - pymdownx.highlight
  - pymdownx.superfences:
      custom_fences:
        - name: math
          class: arithmatex
          format: !!python/object/apply:pymdownx.arithmatex.arithmatex_fenced_format {kwds: {mode: generic}}
