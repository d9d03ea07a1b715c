% circuit and subcircuit, for a MIP backend.
predicate semtype_circuit_by_flow(array[int] of var int: next) =
  if length(next) <= 1 then circuit(next) else semtype_flow_trip(next, false) endif;
predicate semtype_subcircuit_by_flow(array[int] of var int: next) = semtype_flow_trip(next, true);

% next is one round trip, through all cities unless it is `partial`. A MIP backend gets flows, and no order variables.
predicate semtype_flow_trip(array[int] of var int: next, bool: partial) =
  if length(next) <= 1 then forall(i in index_set(next))(next[i] = i)
  elseif semtype_mip then
    let {
      set of int: City = index_set(next);
      constraint forall(i in City)(next[i] in if partial then City else City diff {i} endif);
      set of int: Sure = {i | i in City where not partial \/ semtype_leaves(next[i], i)};
      array[City, City] of var int: arc = array2d(City, City, [semtype_is(next[i], j) | i in City, j in City]);
    } in
    forall(j in City)(sum(arc[.., j]) = 1) /\ semtype_connected(arc, Sure)
  elseif partial then semtype_partial_trip(next)
  else semtype_round_trip(next) endif;

% Whether the constraints so far put a city on the tour.
test semtype_leaves(var int: next, int: city) =
  not (city in dom(next)) \/ ub(semtype_is(next, city)) = 0 \/ lb(next != city) = 1;

% The root sends one unit to each visited city (Wong, 1980). That takes n^3 floats, so past 25 cities one flow serves
% all (Gavish and Graves, 1978). The root is a city that is `Sure` to be visited, or else the first that is.
predicate semtype_connected(array[int, int] of var int: arc, set of int: Sure) =
  let {
    set of int: City = index_set_1of2(arc);
    set of int: Root = if card(Sure) > 0 then {min(Sure)} else {} endif;
    array[City] of var int: root = array1d(City, [if card(Sure) > 0 then bool2int(i in Root) else let { var 0..1: y } in y endif | i in City]);
    array[City, City] of var float: used = array2d(City, City, [int2float(y) | y in arc]);
  } in
  if card(Sure) > 0 then true
  else
    sum(root) <= 1 /\
    forall(i in City)(root[i] <= 1 - arc[i, i] /\ root[i] >= 1 - arc[i, i] - sum(j in min(City)..i - 1)(1 - arc[j, j]))
  endif /\
  if card(City) <= 25 then forall(k in City diff Root)(semtype_sends(used, root, Root, {k}))
  else
    semtype_sends(used, root, Root, City diff Root) /\
    forall(i, j in City diff Root where i < j)(arc[i, j] + arc[j, i] <= 1 + root[i])
  endif;
predicate semtype_sends(array[int, int] of var float: arc, array[int] of var int: root, set of int: Root, set of int: Sink) =
  let {
    set of int: City = index_set(root);
    float: most = card(Sink);
    array[City, City] of var float: flow = array2d(City, City, [
      if i = j \/ Sink = {i} \/ j in Root \/ ub(arc[i, j]) = 0.0 then 0.0
      else let { var 0.0..most: y; constraint y <= most * arc[i, j] } in y endif
      | i, j in City
    ]);
  } in
  forall(i in City diff Root)(
    let { var float: kept = sum(flow[.., i]) - sum(flow[i, ..]) - if i in Sink then 1.0 - arc[i, i] else 0.0 endif } in
    if card(Root) > 0 then kept = 0.0 else kept >= -most * root[i] endif
  );
