% A warning that needs the data.
test semtype_warn(bool: applies, string: message) =
  if applies then trace("warning: " ++ message ++ "\n", true) else true endif;

% The same, once for each text: MiniZinc evaluates a function with a variable result once for each argument.
predicate semtype_note(string: message) = semtype_noted(message) >= 0;
function var int: semtype_noted(string: message) :: promise_total =
  trace("warning: " ++ message ++ "\n", let { var 0..1: unused } in unused);

% Says why `what` gets no formulation of the tool's.
predicate semtype_declines(string: what, string: why) =
  if semtype_mip then semtype_note(what ++ " keeps MiniZinc's own formulation: " ++ why) else true endif;

% False where the argument is undefined. It may be absent.
predicate semtype_is_defined(var opt int: x) = true;
predicate semtype_is_defined(var opt float: x) = true;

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
test semtype_defined(float: value) = true;

% 0, and defined just if the variable is.
function int: semtype_zero(var int: x) = 0;
function int: semtype_zero(var float: x) = 0;

% x, whose bounds a formulation is about to multiply with a 0/1 variable.
function var int: semtype_bounded(var int: x, string: name) =
  assert(not semtype_mip \/ semtype_fits(if has_bounds(x) then [lb(x), ub(x)] else [] endif, name), name, x);
function var float: semtype_bounded(var float: x, string: name) =
  assert(not semtype_mip \/ semtype_fits(if has_bounds(x) then [lb(x), ub(x)] else [] endif, name), name, x);

% Solvers take a 0/1 variable as 0 within a tolerance, which a large factor turns into a wrong answer.
test semtype_fits(array[int] of float: bounds, string: name) =
  if length(bounds) = 0 \/ exists(b in bounds)(b = infinity \/ b = -infinity) then
    abort(name ++ " is unbounded, and the formulation needs its bounds; declare its range")
  else
    let { float: size = max(b in bounds)(abs(b)) } in
    assert(size <= 1e7, name ++ " has bounds of \(size), too wide for a MIP solver's tolerance; " ++
      "keep them within 1e7, or remove `relax`") /\
    semtype_warn(size > 1e6, name ++ " has bounds of \(size), close to a MIP solver's tolerance; narrow them")
  endif;
