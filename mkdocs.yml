site_name: streamgeo
use_directory_urls: false  # so that it opens from a folder
hooks: [docs/hooks.py]
watch: [README.md, io, notebooks]

theme:
  name: material
  font: false
  features: [navigation.tabs, navigation.footer, content.code.copy]

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: numpy
            docstring_section_style: list
            docstring_options: {warnings: false}
            heading_level: 3
            show_root_heading: true
            show_source: false
            filters: ["!^_"]

markdown_extensions:
  - pymdownx.superfences
  - toc:
      permalink: true
      toc_depth: 3
      slugify: !!python/name:markdown.extensions.toc.slugify_unicode

validation:
  links: {not_found: warn, anchors: warn, absolute_links: warn, unrecognized_links: warn}

nav:
  - Start:
      - streamgeo: README.md
      - Tutorial: docs/tutorial.md
      - Changes: CHANGELOG.md
  - Guides:
      - docs/guides/studies.md
      - docs/guides/building-sites.md
      - docs/guides/sketching.md
      - docs/guides/surveys.md
      - docs/guides/calibration.md
      - docs/guides/flow-rules.md
      - docs/guides/ensembles.md
      - docs/guides/comparing.md
      - docs/guides/sensitivity.md
      - docs/guides/plots.md
      - docs/guides/salmon.md
      - docs/guides/hydropeaking.md
      - docs/guides/evolution.md
      - docs/guides/growth-model.md
      - docs/guides/from-netlogo.md
      - docs/guides/catalogs.md
  - Notebooks:
      - notebooks/README.md
      - notebooks/1-first-run.md
      - notebooks/2-rasters-to-site.md
      - notebooks/3-minimum-flow.md
      - notebooks/4-electrofishing-to-calibration.md
      - notebooks/5-salmon-and-hydropeaking.md
      - notebooks/6-evolution-under-harvest.md
  - The model:
      - docs/model/overview.md
      - docs/model/sea-run.md
      - docs/model/inheritance.md
      - docs/model/methods.md
      - docs/model/differences.md
      - docs/model/limits.md
  - Evidence:
      - docs/evidence/rivers.md
      - docs/evidence/verification.md
      - docs/evidence/patterns.md
      - docs/evidence/methods.md
      - docs/evidence/salmon.md
      - docs/evidence/evolution.md
      - docs/evidence/inputs.md
      - docs/evidence/performance.md
  - Reference:
      - docs/reference/commands.md
      - docs/reference/api.md
      - docs/reference/parameters.md
      - docs/reference/published-values.md
      - docs/reference/findings.md
      - docs/reference/site-checks.md
      - docs/reference/comparisons.md
      - docs/reference/glossary.md
      - docs/reference/bibliography.md
      - File formats:
          - io/README.md
          - io/tables.md
          - io/project-toml.md
          - io/study.md
          - io/series.md
          - io/gauges.md
          - io/hydraulics.md
          - io/channels.md
          - io/suitability.md
          - io/survey.md
          - io/targets.md
          - io/netlogo.md
          - io/netlogo-output.md
          - io/legacy.md
          - io/instream-gen.md
          - io/stores.md
          - io/results.md
          - io/cell-exports.md
  - Contributing:
      - CONTRIBUTING.md
      - docs/architecture.md
