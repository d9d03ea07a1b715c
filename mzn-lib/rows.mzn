% The row sum(a * x) <= b of the alternative k, as triples: (1, k, b), and then (0, a[i], x[i]) for each variable.
% The sense ">=" turns it round, and "=" makes two rows.
function array[int] of var int: semtype_row(int: k, array[int] of int: a, array[int] of var int: x, string: sense, int: b) =
  let { int: constant = sum(i in index_set(x) where is_fixed(x[i]))(a[i] * fix(x[i])) } in [
    e | sign in semtype_signs(sense), e in
    if b = infinity \/ b = -infinity then [f | f in [1, k, -1] where (b > 0) != (sign > 0)]
    else [1, k, sign * (b - constant)] ++ [f | i in index_set(x) where a[i] != 0 /\ not is_fixed(x[i]), f in [0, sign * a[i], x[i]]]
    endif
  ];
function array[int] of var float: semtype_float_row(int: k, array[int] of float: a, array[int] of var float: x, string: sense, float: b) =
  let { float: constant = sum(i in index_set(x) where is_fixed(x[i]))(a[i] * fix(x[i])) } in [
    e | sign in semtype_signs(sense), e in
    if b = infinity \/ b = -infinity then [f | f in [1.0, k, -1.0] where (b > 0.0) != (sign > 0)]
    else [1.0, k, sign * (b - constant)] ++ [f | i in index_set(x) where a[i] != 0.0 /\ not is_fixed(x[i]), f in [0.0, sign * a[i], x[i]]]
    endif
  ];
function array[int] of int: semtype_signs(string: sense) =
  if sense = "<=" then [1] elseif sense = ">=" then [-1] else [1, -1] endif;

% The triples as a table of numbers. A row's head has 1, k, b and b, and a term has 0, a and the bounds of its variable.
function array[int, int] of float: semtype_numbers(array[int] of var int: rows) =
  array2d(1..length(rows) div 3, 1..4, [
    e | t in 1..length(rows) div 3, e in [fix(rows[3 * t - 2]), fix(rows[3 * t - 1])] ++
    if is_fixed(rows[3 * t]) then [1.0 * fix(rows[3 * t]), fix(rows[3 * t])] else [semtype_least(rows[3 * t]), semtype_most(rows[3 * t])] endif
  ]);
function array[int, int] of float: semtype_numbers(array[int] of var float: rows) =
  array2d(1..length(rows) div 3, 1..4, [
    e | t in 1..length(rows) div 3, e in [fix(rows[3 * t - 2]), fix(rows[3 * t - 1]), semtype_least(rows[3 * t]), semtype_most(rows[3 * t])]
  ]);

% The position of each row's head, and then the position after the last.
function array[int] of int: semtype_heads(array[int, int] of float: n) =
  [t | t in index_set_1of2(n) where n[t, 1] = 1.0] ++ [length(n) div 4 + 1];

% The largest value of a * x for x in low..high.
function float: semtype_top(float: a, float: low, float: high) = if a > 0.0 then a * high else a * low endif;

% For each triple, the first term that has its variable. `names` are as MiniZinc shows the variables.
function array[int] of int: semtype_firsts(array[int, int] of float: n, array[int] of string: names) = [
  if n[t, 1] = 1.0 then t else min([t] ++ [u | u in 1..t - 1 where names[u] = names[t] /\ n[u, 1] = 0.0]) endif
  | t in index_set(names)
];

% The bounds that each term's row gives its variable, if the others lie within theirs: column 1 below, 2 above.
function array[int, int] of float: semtype_implied(array[int, int] of float: n) =
  let { array[int] of int: head = semtype_heads(n) } in
  array2d(index_set_1of2(n), 1..2, [
    e | r in 1..length(head) - 1, e in let {
      set of int: Term = head[r] + 1..head[r + 1] - 1;
      array[int] of float: least = array1d(Term, [-semtype_top(-n[t, 2], n[t, 3], n[t, 4]) | t in Term]);
      set of int: Endless = {t | t in Term where least[t] < -1e15};
      float: slack = n[head[r], 3] - sum(t in Term diff Endless)(least[t]);
    } in [
      bound | t in head[r]..head[r + 1] - 1, bound in
        if t = head[r] \/ card(Endless diff {t}) > 0 then [-1e30, 1e30]
        else
          let { float: end = (slack + if t in Endless then 0.0 else least[t] endif) / n[t, 2] } in
          if n[t, 2] > 0.0 then [-1e30, end] else [end, 1e30] endif
        endif
    ]
  ]);

% The bounds of each triple's variable where the alternative k holds, for each k: column 1 below, 2 above.
function array[int, int, int] of float: semtype_boxes(array[int, int] of float: n, array[int] of int: first, set of int: Key) =
  let {
    set of int: Triple = index_set(first);
    array[int] of int: head = semtype_heads(n);
    array[int] of int: key = [round(n[head[r], 2]) | r in 1..length(head) - 1, t in head[r]..head[r + 1] - 1];
    array[int] of set of int: same = [if first[t] = t then {u | u in t..length(first) where first[u] = t} else {} endif | t in Triple];
    % A second round passes a bound on to the other rows of its alternative.
    array[int, int] of float: once = semtype_implied(n);
    array[int, int] of float: narrower = array2d(Triple, 1..4, [
      e | t in Triple, Own = {u | u in same[first[t]] where key[u] = key[t]},
      e in [n[t, 1], n[t, 2], max([n[t, 3]] ++ [once[u, 1] | u in Own]), min([n[t, 4]] ++ [once[u, 2] | u in Own])]
    ]);
    array[int, int] of float: twice = semtype_implied(narrower);
  } in
  array3d(Key, Triple, 1..2, [
    e | k in Key, t in Triple, Own = {u | u in same[t] where key[u] = k},
    e in [max([n[t, 3]] ++ [twice[u, 1] | u in Own]), min([n[t, 4]] ++ [twice[u, 2] | u in Own])]
  ]);

% The work grows with the square of the number of terms. Past this size, the alternatives are not compared.
test semtype_is_comparable(array[int, int] of float: n, set of int: Key) =
  length(n) div 4 <= 400 /\ card(Key) * (length(n) div 4) <= 10000;
