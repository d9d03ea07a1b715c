include "subcircuit.mzn";
% next is one round trip through some of the cities. Each other city is its own successor.
predicate semtype_partial_trip(array[int] of var int: next) =
  if length(next) <= 1 then forall(i in index_set(next))(next[i] = i) else subcircuit(next) endif;

% subcircuit on a successor, whose type says as much.
predicate semtype_subcircuit(array[int] of var int: next) = if semtype_mip then true else semtype_partial_trip(next) endif;

% visited[i] is 1 just if i is on the tour.
predicate semtype_visits(array[int] of var int: next, array[int] of var int: visited) =
  forall(i in index_set(next))(visited[i] = 1 - semtype_flag(next[i], i) /\ semtype_settle(next[i], i));

% The positions have no gaps.
test semtype_consecutive(set of int: positions, string: message) =
  assert(card(positions) = 0 \/ positions = min(positions)..max(positions), message ++ ", but has \(positions)");

% next is a round trip through the cities that have a position. Those take the first positions, in order.
predicate semtype_partial_tour(array[int] of var int: next, array[int] of var int: position, array[int] of int: none,
                               set of int: positions) =
  let {
    set of int: City = index_set(next);
    int: n = min(card(City), card(positions));
    int: before = if n = 0 then 0 else min(positions) - 1 endif;
    array[City] of var 0..n: rank;
    var 0..n: size;
  } in
  forall(i in City)(
    if length(none) = 0 then rank[i] >= 1 /\ position[i] = before + rank[i]
    elseif none[i] = before then position[i] = before + rank[i]
    else (rank[i] = 0 <-> position[i] = none[i]) /\ (rank[i] > 0 -> position[i] = before + rank[i]) endif /\
    next[i] in City /\ rank[i] <= size
  ) /\
  if length(next) <= 1 then size = 0 /\ semtype_partial_trip(next)
  elseif semtype_mip then semtype_ranks_in_order(next, rank, size, n)
  else
    semtype_partial_trip(next) /\ size = sum(i in City)(next[i] != i) /\
    forall(i in City)(
      (rank[i] = 0 <-> next[i] = i) /\ rank[next[i]] = if rank[i] = 0 then 0 elseif rank[i] = size then 1 else rank[i] + 1 endif
    )
  endif;
% Miller, Tucker and Zemlin's rows. The rank falls only after the last city, of which there is one.
predicate semtype_ranks_in_order(array[int] of var int: next, array[int] of var int: rank, var int: size, int: n) =
  let {
    set of int: City = index_set(next);
    array[City, City] of var int: arc = array2d(City, City, [semtype_is(next[i], j) | i in City, j in City]);
    array[City] of var 0..1: last;
  } in
  sum(last) <= 1 /\ size = sum(i in City)(1 - arc[i, i]) /\
  forall(i in City)(
    sum(arc[.., i]) = 1 /\ last[i] <= 1 - arc[i, i] /\ 1 - arc[i, i] <= rank[i] /\ rank[i] <= n * (1 - arc[i, i])
  ) /\
  forall(i, j in City where i != j)(rank[i] + 1 - rank[j] <= (n + 1) * (1 - arc[i, j]) + n * last[i]);
