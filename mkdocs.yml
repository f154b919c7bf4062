# Zensical's settings, in MkDocs's format. `make site` builds the manual.
site_name: pairalign
docs_dir: build/pages # docs/for_site.py copies them there.
site_dir: build/site
use_directory_urls: false # So that a picture has the same path here as in the repository.

nav:
  - Start: README.md
  - install.md
  - Jobs:
      - align.md
      - compare.md
      - locate.md
      - search.md
      - matrix.md
      - overlaps.md
      - dotplot.md
      - explain.md
      - course.md
  - Python:
      - library.md
      - batches.md
      - migrating.md
      - reference.md
  - Look up:
      - commands.md
      - scoring.md
      - formats.md
      - clusters.md
      - limits.md
  - Inside:
      - benchmarks.md
      - algorithms.md
      - developing.md

theme:
  font: false # Nothing is fetched from elsewhere.
  features: [content.code.copy, navigation.sections, search.highlight, toc.follow]

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: { permalink: true }

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [src]
          options:
            allow_inspection: false # The source is read, not run, so the core need not be built.
            extensions: [docs/for_site.py:FencedExamples]
            heading_level: 3
            members_order: source
            separate_signature: true
            show_docstring_attributes: false
            show_if_no_docstring: true
            show_overloads: false
            show_root_full_path: false
            show_root_heading: true
            show_signature_annotations: true
            show_source: false
            show_symbol_type_heading: true
            signature_crossrefs: true
            line_length: 80
            # What only pairalign's own modules use.
            filters:
              - "!^_"
              - "!^(at|others|with_flags|check_mode|scaled|scheme|edge_letters|having)$"
              - "!^(given|primary|of|joined|side|ids|target_letters|aligned_rows|results)$"
