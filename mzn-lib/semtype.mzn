% The annotations of mzn-semtype. Including this file is optional: it lets editors and
% `minizinc --model-check-only` accept an annotated model. The rewrite removes the include.

/** What a variable means, for example "which number assign(row, column)". */
annotation semtype(string: meaning);

/** The formulation for a MIP backend: "convhull", "bigm", "time_indexed", "flow" or "mccormick". */
annotation relax(string: formulation);

/** All disjunctions with this name pick the same alternative. */
annotation choice(string: name);

/** "first": search on this disjunction's selector before the model's own search. */
annotation branch(string: order);

% MiniZinc ignores annotations that it does not know, so it would solve a different problem.
constraint assert(false,
  "This model has semantic types, and must be rewritten before it is solved. " ++
  "Run: mzn-semtype solve --solver gecode MODEL.mzn");
