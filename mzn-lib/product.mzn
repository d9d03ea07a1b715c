% x * y. A MIP backend gets one exact linear form for both orders of the factors.
function var int: semtype_product(var int: x, var int: y) =
  if not semtype_mip \/ is_fixed(x) \/ is_fixed(y) \/ not semtype_is_narrow(x) \/ not semtype_is_narrow(y) then x * y
  elseif ub(x) - lb(x) < ub(y) - lb(y) \/ ub(x) - lb(x) = ub(y) - lb(y) /\ show(x) <= show(y) then semtype_times_imp(x, y)
  else semtype_times_imp(y, x) endif;
function var float: semtype_product(var int: x, var float: y) =
  if not semtype_mip \/ is_fixed(x) \/ is_fixed(y) \/ not semtype_is_narrow(x) \/ not semtype_is_narrow(y) then x * y
  else semtype_times_imp(x, y) endif;
function var float: semtype_product(var float: x, var int: y) = semtype_product(y, x);
% The envelope is exact if x has two values. Otherwise x is split by its values or, if it has many, by its bits.
function var int: semtype_times_imp(var int: x, var int: y) :: promise_total =
  if dom(x) = 0..1 then semtype_share(y, y, 1, x) else let {
    array[int] of int: corners = [a * b | a in [lb(x), ub(x)], b in [lb(y), ub(y)]];
    var min(corners)..max(corners): z;
    constraint z >= lb(y) * x + lb(x) * y - lb(x) * lb(y) /\ z >= ub(y) * x + ub(x) * y - ub(x) * ub(y);
    constraint z <= lb(y) * x + ub(x) * y - ub(x) * lb(y) /\ z <= ub(y) * x + lb(x) * y - lb(x) * ub(y);
    constraint
      if ub(x) - lb(x) <= 1 then semtype_shuts(x - lb(x), semtype_size(y)) /\ semtype_shuts(ub(x) - x, semtype_size(y))
      elseif ub(x) - lb(x) <= 16 then z = sum(v in dom(x))(v * semtype_copies(y, semtype_flags(x))[v])
      else
        let { int: low = lb(x); array[int] of var int: bits = semtype_bits(x, low) } in
        z = low * y + sum(k in index_set(bits))(pow(2, k) * semtype_product(bits[k], y))
      endif;
  } in z endif;
function var float: semtype_times_imp(var int: x, var float: y) :: promise_total =
  if dom(x) = 0..1 then semtype_share(y, y, 1, x) else let {
    var float: z = semtype_envelope_imp(x, y);
    constraint
      if ub(x) - lb(x) <= 1 then semtype_shuts(x - lb(x), semtype_size(y)) /\ semtype_shuts(ub(x) - x, semtype_size(y))
      elseif ub(x) - lb(x) <= 16 then z = sum(v in dom(x))(v * semtype_copies(y, semtype_flags(x))[v])
      else
        let { int: low = lb(x); array[int] of var int: bits = semtype_bits(x, low) } in
        z = low * y + sum(k in index_set(bits))(pow(2, k) * semtype_product(bits[k], y))
      endif;
  } in z endif;
function array[int] of var int: semtype_bits(var int: x, int: low) :: promise_total =
  let {
    set of int: Bit = 0..sum(k in 1..40)(pow(2, k) <= ub(x) - low);
    array[int] of var int: bits = array1d(Bit, [semtype_bit(x, low, k) | k in Bit]);
    constraint x = low + sum(k in Bit)(pow(2, k) * bits[k]);
  } in bits;
function var int: semtype_bit(var int: x, int: low, int: k) :: promise_total = let { var 0..1: y } in y;

% x, with a warning if its bounds do not suit a product.
function var int: semtype_factor(var int: x, string: name) :: promise_total =
  let { constraint if is_fixed(x) \/ semtype_is_narrow(x) then true else semtype_too_wide(name) endif } in x;
function var float: semtype_factor(var float: x, string: name) :: promise_total =
  let { constraint if is_fixed(x) \/ semtype_is_narrow(x) then true else semtype_too_wide(name) endif } in x;
predicate semtype_too_wide(string: name) =
  if semtype_mip then
    semtype_note(name, " is unbounded or has bounds beyond 1e7, so its product keeps MiniZinc's own formulation: declare a narrower range")
  else true endif;

% c * x. It is undefined where x is, even if c is 0 and a sum would drop the term.
function var int: semtype_scaled(int: c, var int: x) = c * x;
function var float: semtype_scaled(float: c, var float: x) = c * x;

% McCormick's envelope of x * y.
function var float: semtype_envelope_imp(var float: x, var float: y) :: promise_total =
  let {
    array[int] of float: corners = [a * b | a in [lb(x), ub(x)], b in [lb(y), ub(y)]];
    var min(corners)..max(corners): z;
    constraint z >= lb(y) * x + lb(x) * y - lb(x) * lb(y) /\ z >= ub(y) * x + ub(x) * y - ub(x) * ub(y);
    constraint z <= lb(y) * x + ub(x) * y - ub(x) * lb(y) /\ z <= ub(y) * x + lb(x) * y - lb(x) * ub(y);
  } in z;

% The envelope in place of the product: the objective of this model is only a bound.
function var float: semtype_relaxed(var float: x, var float: y, string: what) :: promise_total =
  if not has_bounds(x) \/ not has_bounds(y) then
    let { constraint semtype_note(what, " is kept, since a factor is unbounded and so it has no envelope") } in x * y
  elseif show(x) <= show(y) then semtype_envelope_imp(x, y)
  else semtype_envelope_imp(y, x) endif;

% A product of two floats. MiniZinc passes it to a MIP backend that handles products, and stops for any other.
function var float: semtype_float_product(var float: x, var float: y, string: message) :: promise_total =
  let { constraint if semtype_mip /\ not is_fixed(x) /\ not is_fixed(y) then semtype_note(message, "") else true endif } in x * y;
