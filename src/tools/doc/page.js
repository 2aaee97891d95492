"use strict";

const search = document.getElementById("search");
const chapters = [...document.querySelectorAll("section")].map((section) => ({
  section,
  link: document.querySelector(`nav a[href="#${section.id}"]`).parentElement,
  entries: [...section.querySelectorAll("article")].map((article) => {
    const parts = [...article.querySelectorAll("h3, .doc, .cites, td")].map((part) => part.textContent);
    return { article, text: [section.dataset.path, ...parts].join(" ").toLowerCase() };
  }),
}));

// A word must begin a word of the entry, and a number must be whole, so that D-1 does not find D-10.
function pattern(word) {
  const literal = word.replace(/[.*+?^${}()|[\]\\]/g, "\\$&");
  return new RegExp(`(^|[^a-z0-9])${literal}${/\d$/.test(word) ? "(?!\\d)" : ""}`);
}

function filter() {
  const patterns = search.value.toLowerCase().split(/\s+/).filter(Boolean).map(pattern);
  let found = 0;
  for (const { section, link, entries } of chapters) {
    for (const { article, text } of entries) {
      article.hidden = !patterns.every((each) => each.test(text));
      found += article.hidden ? 0 : 1;
    }
    section.hidden = link.hidden = entries.every(({ article }) => article.hidden);
  }
  for (const folder of document.querySelectorAll("nav .folder")) {
    folder.hidden = chapters.every(({ link }) => link.hidden || link.dataset.in !== folder.dataset.folder);
  }
  const words = search.value.toLowerCase().match(/[\p{L}\d]*\p{L}[\p{L}\d]*/gu) ?? [];
  for (const hint of document.querySelectorAll(".amendment")) {
    hint.hidden = words.join("").length < 3 || !words.every((word) => ` ${hint.dataset.words}`.includes(` ${word}`));
  }
  document.getElementById("found").textContent = patterns.length ? `${found} found` : "";
}

search.addEventListener("input", () => {
  filter();
  window.scrollTo(0, 0);
});

// A link to an entry that the search hides ends the search.
document.addEventListener("click", (event) => {
  const link = event.target.closest("main a");
  if (link && document.querySelector(link.hash).hidden) {
    search.value = "";
    filter();
  }
});
