// Sphinx's ranking, except that a page comes before a name that only contains the word.
var Scorer = {
  objNameMatch: 16,
  objPartialMatch: 3,
  objPrio: { 0: 15, 1: 0, 2: -5 },
  objPrioDefault: 0,
  title: 15,
  partialTitle: 7,
  term: 5,
  partialTerm: 2,
};
