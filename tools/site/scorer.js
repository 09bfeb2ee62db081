// The manual's pages come first, then the notebooks, then names that only contain the word.
var Scorer = {
  score: ([page, , , , score]) => (/^docs\/[^/]+$/.test(page) ? score + 4 : score),
  objNameMatch: 16,
  objPartialMatch: 3,
  objPrio: { 0: 15, 1: 0, 2: -5 },
  objPrioDefault: 0,
  title: 15,
  partialTitle: 7,
  term: 5,
  partialTerm: 2,
};
