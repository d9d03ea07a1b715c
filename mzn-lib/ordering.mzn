% There is a range of one position for each city.
test semtype_positions(set of int: positions, set of int: cities, string: message) =
  assert(card(positions) = card(cities) /\ (card(cities) = 0 \/ positions = min(positions)..max(positions)),
    message ++ ", but has \(positions) for \(cities)");

% The cities of a path, and one more that stands for its two ends.
function set of int: semtype_with_end(set of int: cities) =
  if card(cities) = 0 then 1..1 else min(cities)..max(cities) + 1 endif;

include "circuit.mzn";
% next is one round trip. Backends disagree on circuit with one city.
predicate semtype_round_trip(array[int] of var int: next) =
  if length(next) <= 1 then forall(i in index_set(next))(next[i] = i) else circuit(next) endif;

% No city of a round trip is its own successor. A MIP backend learns that before it makes the arcs.
predicate semtype_no_loops(array[int] of var int: next) =
  if semtype_mip /\ length(next) > 1 then forall(i in index_set(next))(semtype_excludes(next[i], i)) else true endif;

% circuit on a successor, whose type says as much.
predicate semtype_circuit(array[int] of var int: next) =
  if length(next) = 0 \/ semtype_mip /\ length(next) > 1 then true else circuit(next) endif;

% next is a path through the positions, in order. Its last element is the city that stands for the ends.
predicate semtype_path(array[int] of var int: next, array[int] of var int: position, set of int: positions,
                       bool: encoded, array[int] of int: rules) =
  if length(position) = 0 then true
  else
    semtype_tour(next, array1d(index_set(next), position ++ [min(positions) - 1]), min(positions) - 1..max(positions),
                 encoded, rules)
  endif;

include "all_different.mzn";
% next is a round trip through the positions, in order. `encoded` says that the positions have 0/1 variables.
% `rules` lists pairs of cities that the model's own constraints put one before the other.
predicate semtype_tour(array[int] of var int: next, array[int] of var int: position, set of int: positions,
                       bool: encoded, array[int] of int: rules) =
  if length(next) <= 1 then semtype_round_trip(next)
  else semtype_in_order(next, position, min(positions), max(positions), encoded, rules) endif;
predicate semtype_in_order(array[int] of var int: next, array[int] of var int: position, int: first, int: last,
                           bool: encoded, array[int] of int: rules) =
  if semtype_mip then
    all_different(next) /\ semtype_arcs_in_order(next, position, first, last, encoded, rules)
  else
    let { array[int] of int: after = array1d(first..last, [p | p in first + 1..last] ++ [first]) } in
    circuit(next) /\ forall(i in index_set(next))(semtype_picks(after, position[i], position[next[i]])) /\
    all_different([p | p in position]) :: domain /\ all_different([j | j in next]) :: domain
  endif;

% Miller, Tucker and Zemlin's rows on the given positions, lifted as by Desrochers and Laporte if a city comes first.
predicate semtype_arcs_in_order(array[int] of var int: next, array[int] of var int: position, int: first, int: last,
                                bool: encoded, array[int] of int: rules) =
  let {
    set of int: City = index_set(next);
    int: n = card(City);
    set of int: Depot = {i | i in City where ub(position[i]) = first};
    array[City, City] of var int: arc = array2d(City, City, [semtype_is(next[i], j) | i in City, j in City]);
  } in
  forall(i in City)(arc[i, i] = 0) /\
  if n > 2 then forall(i, j in City where i < j)(arc[i, j] + arc[j, i] <= 1) else true endif /\
  if card(Depot) = 1 /\ n > 2 then
    let { int: depot = min(Depot) } in
    forall(i, j in City diff Depot where i != j)(
      position[i] - position[j] + (n - 1) * arc[i, j] + (n - 3) * arc[j, i] <= n - 2
    ) /\
    forall(i in City diff Depot)(
      position[i] >= first + 2 - arc[depot, i] + (n - 3) * arc[i, depot] /\
      position[i] <= last - 1 + arc[i, depot] - (n - 3) * arc[depot, i] /\
      if encoded then semtype_is(position[i], first) = 0 else true endif
    ) /\
    forall(r in 1..length(rules) div 2, a = rules[2 * r - 1], b = rules[2 * r] where card({depot, a, b} intersect City) = 3)(
      arc[b, a] = 0 /\ arc[depot, b] = 0 /\ arc[a, depot] = 0 /\
      if encoded then semtype_is(position[a], last) = 0 /\ semtype_is(position[b], first + 1) = 0 else true endif /\
      % The legs have floats, and 3 n^2 of them for each rule.
      if occurs(mzn_opt_only_range_domains) /\ r * n * n <= 5000 then semtype_legs(arc, [depot, a, b]) else true endif
    )
  else
    sum(i in City)(semtype_is(position[i], last)) = 1 /\
    forall(i, j in City where i != j)(
      position[i] + 1 - n * semtype_is(position[i], last) - position[j] <= (n - 1) * (1 - arc[i, j])
    )
  endif;
% The trip passes three stops in this order. So its arcs split into three legs: flows from each stop to the next.
predicate semtype_legs(array[int, int] of var int: arc, array[1..3] of int: stop) =
  let {
    set of int: City = index_set_1of2(arc);
    array[1..3, City, City] of var float: flow = array3d(1..3, City, City, [
      if i = j \/ i in {stop[k mod 3 + 1], stop[(k + 1) mod 3 + 1]} \/ j in {stop[k], stop[(k + 1) mod 3 + 1]} then 0.0
      else let { var 0.0..1.0: y } in y endif
      | k in 1..3, i in City, j in City
    ]);
  } in
  forall(k in 1..3, i in City)(
    sum(flow[k, i, ..]) - sum(flow[k, .., i]) = bool2int(i = stop[k]) - bool2int(i = stop[k mod 3 + 1])
  ) /\
  forall(i, j in City where i != j)(sum(flow[.., i, j]) = arc[i, j]);

% y = a[i]. CP-SAT 9.6 can be wrong on a lookup whose index may be negative, so that one is spelt out.
predicate semtype_picks(array[int] of int: a, var int: i, var int: y) =
  if min(index_set(a)) >= 0 then y = a[i]
  else
    i in index_set(a) /\ y in {v | v in a} /\
    forall(v in {v | v in a})(y = v <-> exists(j in index_set(a) where a[j] = v)(i = j))
  endif;

% The predecessors.
function array[int] of var int: semtype_reversed(array[int] of var int: next) :: promise_total =
  let {
    set of int: City = index_set(next);
    array[int] of var int: previous = array1d(City, [semtype_previous(next, j) | j in City]);
    constraint
      if semtype_mip then
        forall(i, j in City)(semtype_is(previous[j], i) = semtype_is(next[i], j) /\ semtype_settle(previous[j], i))
      else
        semtype_cp_inverse(next, previous)
      endif;} in previous;
function var int: semtype_previous(array[int] of var int: next, int: city) :: promise_total =
  let { var index_set(next): y } in y;

% x is next, but for the end of a path, where it has its `else` value.
predicate semtype_neighbours(array[int] of var int: next, array[int] of var int: x, array[int] of int: none) =
  forall(i in index_set(x))(
    let {
      array[int] of int: shown = array1d(index_set(next), [if j in index_set(x) then j else none[i] endif | j in index_set(next)]);
    } in
    if length(none) = 0 then x[i] = next[i] else true endif /\
    if semtype_mip then
      forall(v in {j | j in shown})(semtype_is(x[i], v) = sum(j in index_set(next) where shown[j] = v)(semtype_is(next[i], j)))
    elseif length(none) > 0 then
      semtype_picks(shown, next[i], x[i])
    else true endif
  );

% arc[i, j] is 1 just if j comes right after i.
predicate semtype_arcs(array[int] of var int: next, array[int, int] of var int: arc) =
  forall(i in index_set_1of2(arc), j in index_set_2of2(arc))(arc[i, j] = semtype_flag(next[i], j) /\ semtype_settle(next[i], j));
