site_name: sla-planner
site_dir: build/site
strict: true
use_directory_urls: false
theme:
  name: readthedocs
  highlightjs: false
exclude_docs: scripts/
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn
nav:
  - index.md
  - Tutorials:
      - tutorial/first-plan.md
      - tutorial/shifts.md
  - How to:
      - how-to/contract-to-fte.md
      - how-to/carry-queues-over.md
      - how-to/compare-rules.md
      - how-to/router-settings.md
      - how-to/check-by-simulation.md
      - how-to/check-against-a-log.md
      - how-to/what-if.md
      - how-to/send-a-report.md
      - how-to/schedule-a-job.md
      - how-to/many-pools.md
  - Reference:
      - reference/commands.md
      - reference/input-files.md
      - reference/logs.md
      - reference/output.md
      - reference/simulate.md
      - reference/scenarios.md
      - reference/shifts.md
      - reference/job-file.md
      - reference/python.md
      - reference/speed.md
  - Background:
      - background/waiting-times.md
      - background/carry-over.md
      - background/search.md
      - background/unequal-handle-times.md
      - background/patience-by-class.md
      - background/mmc.md
      - background/gmc.md
      - background/strict-priority.md
      - background/relative-mg1.md
  - The project:
      - changelog.md
      - architecture.md
      - contributing.md
