% The FlatZinc builtins that Pumpkin lacks, in terms of those that it has. It has no set variables and no floats.
include "nosets.mzn";

predicate bool_xor(var bool: a, var bool: b) = bool_not(a, b);
predicate bool_xor(var bool: a, var bool: b, var bool: r) = int_ne_reif(bool2int(a), bool2int(b), r);
predicate bool_le(var bool: a, var bool: b) = bool_clause([b], [a]);
predicate bool_le_reif(var bool: a, var bool: b, var bool: r) = int_le_reif(bool2int(a), bool2int(b), r);
predicate bool_lt(var bool: a, var bool: b) = int_lt(bool2int(a), bool2int(b));
predicate bool_lt_reif(var bool: a, var bool: b, var bool: r) = int_lt_reif(bool2int(a), bool2int(b), r);
predicate bool_or(var bool: a, var bool: b, var bool: r) = array_bool_or([a, b], r);
predicate array_bool_xor(array[int] of var bool: x) = let { var 0..length(x): pairs } in sum(x) = 2 * pairs + 1;
predicate int_mod(var int: a, var int: b, var int: r) = r = a - b * (a div b);
