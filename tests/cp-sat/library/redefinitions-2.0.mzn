predicate bool_clause_reif(array[int] of var bool: p, array[int] of var bool: n, var bool: b) =
  clause(p, n ++ [b]) /\ forall(x in p)(clause([b], [x])) /\ forall(x in n)(clause([b, x], []));
predicate array_int_maximum(var int: m, array[int] of var int: x);
predicate array_int_minimum(var int: m, array[int] of var int: x);
predicate array_float_maximum(var float: m, array[int] of var float: x);
predicate array_float_minimum(var float: m, array[int] of var float: x);
