"""Print environment.yml from the lock. `make lock` runs this."""

from pathlib import Path

HEADER = """\
# Written by `make lock`, with the versions of workflow/requirements.lock.
#   conda env create -f environment.yml && conda activate horizon-alloc && snakemake --cores 4
name: horizon-alloc
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - jupyter
  - pip:
      - -e ."""


def main() -> None:
    print(HEADER)
    for line in (Path(__file__).parents[1] / "requirements.lock").read_text().splitlines():
        if line[:1].isalnum():
            print("      - " + line.rstrip(" \\"))


if __name__ == "__main__":
    main()
