"""The eight logs: each one's address, hash, recipe, budget and credit."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from horizon_alloc.reading.log import Log


@dataclass(frozen=True)
class Source:
    """One public log.

    Attributes:
        repository, commit, path: where the file is on GitHub.
        sha256: the file's hash.
        recipe: the function of `recipes` that turns the file into a prepared table.
        budget: for each episode. The choice of reward, cost and budget is ours.
        credit: who published the data, and on what terms.
    """

    repository: str
    commit: str
    path: str
    sha256: str
    recipe: str
    budget: float
    credit: str

    @property
    def file(self) -> str:
        """The file's name, which a local folder must use too."""
        return self.path.rpartition("/")[2]

    @property
    def address(self) -> str:
        """Where the file is published. The commit pins its content."""
        return f"https://raw.githubusercontent.com/{self.repository}/{self.commit}/{self.path}"

    def read(self, folder: Path) -> "Log":
        """Prepare the log from a folder that holds the published file."""
        from horizon_alloc.public_logs import recipes  # slow to load, for the Snakefile

        return recipes.as_log(getattr(recipes, self.recipe)(folder / self.file))


_AZURE = 'Microsoft Azure LLM inference trace; Patel et al., "Splitwise", ISCA 2024. CC BY 4.0'

SOURCES = {
    "retail": Source(
        repository="allanvc/onlineretail",
        commit="3a77afe42f2650c54221573f9537e45cde646834",
        path="data/onlineretail.rda",
        sha256="d686c7ec387fdc64fde3a5b6f1c31d43751735f4053f34c92e677beacf5e0664",
        recipe="retail",
        budget=25_000,
        credit='Daqing Chen et al. 2012, "Online Retail". CC0, as packaged in allanvc/onlineretail',
    ),
    "ipinyou": Source(
        repository="han-cai/rlb-dp",
        commit="1eeb9e475b7740567a4e6aa9813cb3700a1282bb",
        path="data/ipinyou-data/2997/test.theta.txt",
        sha256="1068befe0006f37affdc8b4b13ea6bcbcca28929233133fca309cebeafdfbde8",
        recipe="ipinyou",
        budget=12_000,
        credit="Logs by iPinYou; click predictions by Cai et al., WSDM 2017. No licence stated",
    ),
    "azure_llm_code": Source(
        repository="Azure/AzurePublicDataset",
        commit="b469a113cedca53ddc3bdea71a143dc4b7d8700c",
        path="data/AzureLLMInferenceTrace_code.csv",
        sha256="54e9a6d2a4bd06ba1e060304b900abbc74cbea53de96506e60fe5bb4f2277fb6",
        recipe="azure_llm",
        budget=110_000,
        credit=_AZURE,
    ),
    "azure_llm_chat": Source(
        repository="Azure/AzurePublicDataset",
        commit="b469a113cedca53ddc3bdea71a143dc4b7d8700c",
        path="data/AzureLLMInferenceTrace_conv.csv",
        sha256="2f1e5b666d4e3055fdbba98598ce2ec307767b9064e03e2fa46676dbcc7d0bf8",
        recipe="azure_llm",
        budget=130_000,
        credit=_AZURE,
    ),
    "cdnow": Source(
        repository="CamDavidsonPilon/lifetimes",
        commit="4f2833f4518621343bb6983eb3e540c11f66ec6a",
        path="lifetimes/datasets/CDNOW_master.txt",
        sha256="eff6889ed364c5199d6eacbbeb7a6d559971df4406ac876f322c373f00a072ef",
        recipe="cdnow",
        budget=450,
        credit="CDNOW purchases, by Peter Fader and Bruce Hardie. No licence stated",
    ),
    "grocery_discounts": Source(
        repository="bradleyboehmke/completejourney",
        commit="5b5d06192b9856edd04e4d405787af2f2e4a1fef",
        path="data/transactions_sample.rda",
        sha256="3abc5ec5a86c25913564a22314ea9ad2ab98160ebe77ee99672e0378929f0a03",
        recipe="grocery_discounts",
        budget=33,
        credit='84.51, "The Complete Journey 2.0", packaged by Boehmke and Mortimer. CC0',
    ),
    "ev_fast_charging": Source(
        repository="DESL-EPFL/Level-3-EV-charging-dataset",
        commit="680bc3bb751f86a47db32a5641f09dcfa079caae",
        path="Session_data.xlsx",
        sha256="b886943bf86520f24f5a53870886c4c43709d265cbebdd65e1345321e22cc192",
        recipe="ev_fast_charging",
        budget=1_300,
        credit="Distributed Electrical Systems Laboratory, EPFL. MIT",
    ),
    "flight_delays": Source(
        repository="vega/vega-datasets",
        commit="cad85578e232704bb0453544742440038038c6a2",
        path="data/flights-20k.json",
        sha256="52f0ddd892d4569284b845e17323abc9afb7d303ec8f63251634a20327a610bb",
        recipe="flight_delays",
        budget=31,
        credit="US Bureau of Transportation Statistics; sample by vega-datasets",
    ),
}
