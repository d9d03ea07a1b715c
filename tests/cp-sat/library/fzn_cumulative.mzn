predicate ortools_cumulative(array[int] of var int: s, array[int] of var int: d, array[int] of var int: r, var int: b);
% CP-SAT 9.6 counts the need of a task that lasts 0.
predicate fzn_cumulative(array[int] of var int: s, array[int] of var int: d, array[int] of var int: r, var int: b) =
  ortools_cumulative(s, d, [if lb(d[i]) > 0 then r[i] else r[i] * (d[i] > 0) endif | i in index_set(r)], b);
