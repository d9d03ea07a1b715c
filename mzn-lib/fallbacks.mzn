% These stand in for MiniZinc's global constraints where the model has a function that theirs would clash with, or call.
% Each takes one-dimensional arrays, and must hold.

% all_different, without MiniZinc's.
predicate semtype_plain_all_different(array[int] of var int: x) =
  if semtype_mip /\ length(x) > 1 /\ forall(y in x)(semtype_is_short(y)) then
    forall(v in dom_array(x))(sum(y in x)(semtype_is(y, v)) <= 1)
  else forall(i, j in index_set(x) where i < j)(x[i] != x[j]) endif;

% inverse, without MiniZinc's.
predicate semtype_plain_fzn_inverse(array[int] of var int: x, array[int] of var int: y) =
  forall(j in x)(j in index_set(y)) /\ forall(i in y)(i in index_set(x)) /\
  forall(i in index_set(x), j in index_set(y))(x[i] = j <-> y[j] = i);

% int_set_channel, without MiniZinc's.
predicate semtype_plain_int_set_channel(array[int] of var int: x, array[int] of var set of int: s) =
  forall(j in x)(j in index_set(s)) /\ forall(members in s)(members subset index_set(x)) /\
  forall(i in index_set(x), j in index_set(s))(x[i] = j <-> i in s[j]);

% inverse_set, without MiniZinc's.
predicate semtype_plain_inverse_set(array[int] of var set of int: s, array[int] of var set of int: t) =
  forall(members in s)(members subset index_set(t)) /\ forall(members in t)(members subset index_set(s)) /\
  forall(i in index_set(s), j in index_set(t))(j in s[i] <-> i in t[j]);

% global_cardinality, without MiniZinc's.
predicate semtype_plain_global_cardinality(array[int] of var int: x, array[int] of int: cover, array[int] of var int: counts) =
  forall(k in index_set(cover))(counts[k] = sum(y in x)(bool2int(y = cover[k])));

% global_cardinality_closed, without MiniZinc's.
predicate semtype_plain_global_cardinality_closed(array[int] of var int: x, array[int] of int: cover,
                                                  array[int] of var int: counts) =
  forall(y in x)(y in {v | v in cover}) /\ semtype_plain_global_cardinality(x, cover, counts);

% bin_packing_load, without MiniZinc's.
predicate semtype_plain_bin_packing_load(array[int] of var int: loads, array[int] of var int: x, array[int] of int: weight) =
  forall(y in x)(y in index_set(loads)) /\
  forall(j in index_set(loads))(loads[j] = sum(i in index_set(x))(weight[i] * bool2int(x[i] = j)));

% nvalue, without MiniZinc's.
predicate semtype_plain_nvalue(var int: n, array[int] of var int: x) =
  n = sum(i in index_set(x))(bool2int(forall(k in index_set(x) where k < i)(x[k] != x[i])));

% circuit, without MiniZinc's.
predicate semtype_plain_circuit(array[int] of var int: next) =
  forall(i in index_set(next))(semtype_excludes(next[i], i)) /\ semtype_plain_subcircuit(next);

% subcircuit, without MiniZinc's. The visited cities are numbered from the least of them, and the others have 0.
predicate semtype_plain_subcircuit(array[int] of var int: next) =
  let { set of int: City = index_set(next); array[City] of var 0..card(City): place } in
  forall(j in next)(j in City) /\ semtype_plain_all_different(next) /\
  forall(j in City)(
    let { var bool: is_first = forall(i in City where i < j)(next[i] = i) } in
    (next[j] = j -> place[j] = 0) /\ (next[j] != j /\ is_first -> place[j] = 1) /\
    forall(i in City where i != j)(next[i] = j /\ not is_first -> place[j] = place[i] + 1)
  );

% value_precede_chain, without MiniZinc's.
predicate semtype_plain_value_precede_chain(array[int] of int: values, array[int] of var int: x) =
  forall(r in 2..length(values), i in index_set(x))(
    x[i] = values[r] -> exists(k in index_set(x) where k < i)(x[k] = values[r - 1])
  );

% lex_lesseq on arrays of one index set, without MiniZinc's. MiniZinc 2.9.2 may drop a variable from a chain of a[1] <= b[1].
predicate semtype_plain_lex_lesseq(array[int] of var int: a, array[int] of var int: b) =
  forall(i in index_set(a))(forall(k in index_set(a) where k < i)(a[k] = b[k]) -> 2 * a[i] <= 2 * b[i] + 1);
