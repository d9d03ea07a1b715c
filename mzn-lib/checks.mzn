% A warning that needs the data, about `what`. That is empty for an annotation of `--auto`, which gets no warning.
test semtype_warn(bool: applies, string: what, string: text) =
  if applies /\ what != "" then trace("warning: " ++ what ++ text ++ "\n", true) else true endif;

% The same, once for each text: MiniZinc evaluates a function with a variable result once for each argument.
predicate semtype_note(string: what, string: text) = semtype_noted(what, text) >= 0;
function var int: semtype_noted(string: what, string: text) :: promise_total =
  if semtype_warn(true, what, text) then let { var 0..1: unused } in unused else 0 endif;

% Says why `what` gets no formulation of the tool's.
predicate semtype_declines(string: what, string: why) =
  if semtype_mip then semtype_note(what, " keeps MiniZinc's own formulation: " ++ why) else true endif;

% The result of the test that a constraint has no undefined part, with a warning if it has one.
test semtype_is_total(bool: passes, string: what) = semtype_warn(not passes, what, semtype_partial()) /\ passes;
% The same warning, for a constraint that may be reached many times.
predicate semtype_is_partial(string: what) = semtype_note(what, semtype_partial());
function string: semtype_partial() =
  " keeps MiniZinc's own formulation: with this data a part of it is undefined, such as an index out of range, " ++
  "or an assertion in it would fail; put that part behind an `if`";

% After `x[9] - x[1]` with 9 out of range, MiniZinc takes every `-x[1]` as undefined, but in a call whose name ends in `_imp`.
predicate semtype_barrier_imp(var int: constraints) = true;

% Whether the argument is neither undefined nor absent.
test semtype_has_value(opt $T: x) = occurs(x);

% False if the set is undefined.
test semtype_is_set(set of int: values) = true;

% Two dimensions with one term have one index set.
test semtype_same_set(set of int: a, set of int: b, string: message) =
  assert(a = b, message ++ ": \(a) and \(b)");

% Whether a declared value is neither in the term's set nor an `else` value.
test semtype_exceeds(set of int: declared, set of int: term, array[int] of int: none) =
  not (declared subset (term union {v | v in none}));

% False if the argument is undefined, as with an index out of range.
test semtype_defined(int: value) = true;
test semtype_defined(float: value) = true;

% Whether a local variable with these values can have one.
test semtype_has_values(set of int: values) = values != {};
test semtype_has_values(set of float: values) =
  let { array[int] of float: ends = set_to_ranges(values) } in length(ends) > 0 /\ ends[1] <= ends[2];

% 0, and defined just if the variable is.
function int: semtype_zero(var int: x) = 0;
function int: semtype_zero(var float: x) = 0;
