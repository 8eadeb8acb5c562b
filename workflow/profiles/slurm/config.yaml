# Every rule declares its own memory and time. If your site needs an account or a partition, add
#   --default-resources slurm_account=NAME slurm_partition=NAME
executor: slurm
jobs: 50
latency-wait: 60
# squeue works with or without Slurm's accounting.
slurm-status-command: squeue
slurm-init-seconds-before-status-checks: 5
# A table that runs out of memory is tried again, with four times as much.
retries: 1
