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

% circuit on a successor, whose type says as much.
predicate semtype_circuit(array[int] of var int: next) =
  if semtype_mip /\ length(next) > 1 then true else circuit(next) endif;

% next is a path through the positions, in order. Its last element is the city that stands for the ends.
predicate semtype_path(array[int] of var int: next, array[int] of var int: position, set of int: positions) =
  if length(position) = 0 then true
  else semtype_tour(next, array1d(index_set(next), position ++ [min(positions) - 1]), min(positions) - 1..max(positions)) endif;

include "all_different.mzn";
% next is a round trip through the positions, in order.
predicate semtype_tour(array[int] of var int: next, array[int] of var int: position, set of int: positions) =
  let { set of int: City = index_set(next) } in
  if card(City) <= 1 then semtype_round_trip(next)
  else
    let { int: first = min(positions); int: last = max(positions) } in
    forall(i in City)(next[i] != i) /\
    if semtype_mip then
      all_different(next) /\ semtype_arcs_in_order(next, position, first, last)
    else
      circuit(next) /\ all_different(position) /\
      forall(i in City)(
        let { var int: after = array1d(positions, [if p = last then first else p + 1 endif | p in positions])[position[i]] } in
        position[next[i]] = after /\ forall(j in dom(next[i]))(next[i] = j <-> position[j] = after)
      )
    endif
  endif;

% Miller, Tucker and Zemlin's rows on the given positions, lifted as by Desrochers and Laporte if a city comes first.
predicate semtype_arcs_in_order(array[int] of var int: next, array[int] of var int: position, int: first, int: last) =
  let {
    set of int: City = index_set(next);
    int: n = card(City);
    set of int: Depot = {i | i in City where ub(position[i]) = first};
    array[City, City] of var int: arc = array2d(City, City, [semtype_is(next[i], j) | i in City, j in City]);
  } in
  if n > 2 then forall(i, j in City where i < j)(arc[i, j] + arc[j, i] <= 1) else true endif /\
  if card(Depot) = 1 /\ n > 2 then
    let { int: depot = min(Depot) } in
    forall(i, j in City diff Depot where i != j)(
      position[i] - position[j] + (n - 1) * arc[i, j] + (n - 3) * arc[j, i] <= n - 2
    ) /\
    forall(i in City diff Depot)(
      position[i] >= first + 2 - arc[depot, i] + (n - 3) * arc[i, depot] /\
      position[i] <= last - 1 + arc[i, depot] - (n - 3) * arc[depot, i]
    )
  else
    sum(i in City)(semtype_is(position[i], last)) = 1 /\
    forall(i, j in City where i != j)(
      position[i] + 1 - n * semtype_is(position[i], last) - position[j] <= (n - 1) * (1 - arc[i, j])
    )
  endif;

% The predecessors.
function array[int] of var int: semtype_reversed(array[int] of var int: next) :: promise_total =
  let {
    set of int: City = index_set(next);
    array[int] of var int: previous = array1d(City, [semtype_previous(next, j) | j in City]);
    constraint
      if semtype_mip then
        forall(i, j in City)(semtype_is(previous[j], i) = semtype_is(next[i], j))
      else
        semtype_inverse(next, previous)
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
    else
      x[i] = shown[next[i]]
    endif
  );

% arc[i, j] is 1 just if j comes right after i.
predicate semtype_arcs(array[int] of var int: next, array[int, int] of var int: arc) =
  forall(i in index_set_1of2(arc), j in index_set_2of2(arc))(arc[i, j] = semtype_flag(next[i], j));
