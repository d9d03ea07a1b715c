% The first and the last value of each run of consecutive values.
function array[int, int] of int: semtype_runs_of(set of int: values) =
  let { array[int] of int: ends = set_to_ranges(values) } in array2d(1..length(ends) div 2, 1..2, ends);

% The same for the values that are not in the set.
function array[int, int] of int: semtype_gaps_of(set of int: values) =
  let {
    array[int] of int: ends = set_to_ranges(values);
    array[int] of int: gaps = [-infinity] ++ [semtype_plus(ends[i], if i mod 2 = 1 then -1 else 1 endif) | i in index_set(ends)] ++ [infinity];
  } in array2d(1..length(gaps) div 2, 1..2, gaps);

% Whether a set of floats is one range with a value in it.
test semtype_is_interval(set of float: values) = semtype_has_values(values) /\ length(set_to_ranges(values)) = 2;
% For a set that the text does not show to be of integers.
test semtype_is_interval(set of int: values) = values != {} /\ values = min(values)..max(values);
