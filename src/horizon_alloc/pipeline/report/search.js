// Search, and opening what a link points to. The page reads, and filters, without this.
const form = document.getElementById("controls");
const search = document.getElementById("search");
const claims = [...document.querySelectorAll(".claim")];
const words = new Map(claims.map((claim) => {
  const parts = [claim.closest("section").querySelector("h2"), ...claim.querySelectorAll(".verdict, .words")];
  return [claim, parts.map((part) => part.textContent).join(" ").normalize("NFKC").toLowerCase()];
}));

function update() {
  // "Theorem 1" is one term, and not two that most claims would hold.
  const terms = search.value.normalize("NFKC").toLowerCase().match(/\S+( \d+\b(?!\.))?/g) || [];
  const verdict = form.elements.verdict.value;
  const filtering = terms.length > 0 || verdict !== "all";
  for (const claim of claims) {
    const found = terms.every((term) => words.get(claim).includes(term));
    claim.hidden = !found || ![claim.dataset.verdict, "all"].includes(verdict);
  }
  for (const part of document.querySelectorAll("section, .group")) {
    part.hidden = filtering && !part.querySelector(".claim:not([hidden])");
    if (terms.length && part.matches(".group")) part.open = true;
  }
  document.body.classList.toggle("searching", terms.length > 0);
  const count = claims.filter((claim) => !claim.hidden).length;
  document.getElementById("found").value = terms.length ? `${count} found` : "";
}

function reveal(hash) {
  const target = document.getElementById(hash.slice(1));
  if (!target) return;
  if (target.closest("[hidden]")) {
    form.reset();
    update();
  }
  for (let part = target.closest("details"); part; part = part.parentElement.closest("details")) {
    part.open = true;
  }
  target.scrollIntoView();
}

search.hidden = false;
form.addEventListener("input", update);
form.addEventListener("submit", (event) => event.preventDefault());
document.addEventListener("click", (event) => {
  const link = event.target.closest('a[href^="#"]');
  if (link) reveal(link.hash);
});
addEventListener("hashchange", () => reveal(location.hash));
update();
reveal(location.hash);
