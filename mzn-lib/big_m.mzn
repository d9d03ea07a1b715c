% Multiple big-M (Trespalacios and Grossmann): a row may exceed its bound by one M for each other alternative, which is
% the most that this other allows. `chosen` is the sum of y, and `name` is the start of a message.
predicate semtype_big_m(array[int] of var int: rows, array[int] of var int: y, var int: chosen, string: name) =
  let {
    array[int, int] of float: n = semtype_numbers(rows);
    array[int] of int: head = semtype_heads(n);
    array[int, int] of float: m = semtype_ms(n, semtype_names(rows), y, chosen);
  } in
  forall(r in 1..length(head) - 1, b = round(n[head[r], 3]))(
    let {
      array[int] of float: ms = m[r, ..];
      var int: flag = y[round(n[head[r], 2])];
      var int: e = sum(t in head[r] + 1..head[r + 1] - 1)(round(n[t, 2]) * rows[3 * t]);
    } in
    if ms[1] <= 0.0 then true
    elseif ms[2] > 1e8 then semtype_lacks_bounds(name) /\ flag <= bool2int(e <= b)
    else
      let { int: most = floor(ms[2] + 1e-6); int: scale = if head[r + 1] - head[r] = 2 /\ b < 0 /\ most > 0 then 2 else 1 endif } in
      semtype_shuts(1 - flag, ms[2] / 100.0) /\
      scale * e <= scale * (b + most) - most * semtype_times_flag(scale, flag) - sum(j in 3..length(ms) where ms[j] < ms[2])(
        (most - floor(ms[j] + 1e-6)) * semtype_times_flag(scale, y[min(index_set(y)) + j - 3])
      )
    endif
  );
predicate semtype_big_m(array[int] of var float: rows, array[int] of var int: y, var int: chosen, string: name) =
  let {
    array[int, int] of float: n = semtype_numbers(rows);
    array[int] of int: head = semtype_heads(n);
    array[int, int] of float: m = semtype_ms(n, semtype_names(rows), y, chosen);
  } in
  forall(r in 1..length(head) - 1, b = n[head[r], 3])(
    let {
      array[int] of float: ms = m[r, ..];
      var int: flag = y[round(n[head[r], 2])];
      var float: e = sum(t in head[r] + 1..head[r + 1] - 1)(n[t, 2] * rows[3 * t]);
    } in
    if ms[1] <= 0.0 then true
    elseif ms[2] > 1e8 then semtype_lacks_bounds(name) /\ flag <= bool2int(e <= b)
    else
      let { int: scale = if head[r + 1] - head[r] = 2 /\ b < 0.0 /\ ms[2] > 0.0 then 2 else 1 endif } in
      semtype_shuts(1 - flag, ms[2]) /\
      e <= b + ms[2] - ms[2] / scale * semtype_times_flag(scale, flag) - sum(j in 3..length(ms) where ms[j] < ms[2])(
        (ms[2] - ms[j]) / scale * semtype_times_flag(scale, y[min(index_set(y)) + j - 3])
      )
    endif
  );
% A row that keeps one variable away from 0 is written on the relays of its flags.
function var int: semtype_times_flag(int: scale, var int: flag) = if scale = 2 then semtype_relay(flag) else flag endif;

% For each row: the most by which the bounds let it be exceeded; its largest M; and its M for each alternative.
function array[int, int] of float: semtype_ms(array[int, int] of float: n, array[int] of string: names,
                                              array[int] of var int: y, var int: chosen) =
  let {
    array[int] of int: head = semtype_heads(n);
    set of int: Row = 1..length(head) - 1;
    array[int] of int: key = [round(n[head[r], 2]) | r in Row];
    array[int] of float: widest = [sum(t in head[r] + 1..head[r + 1] - 1)(semtype_top(n[t, 2], n[t, 3], n[t, 4])) - n[head[r], 3] | r in Row];
  } in
  if not semtype_is_comparable(n, index_set(y)) then array2d(Row, 1..2, [widest[r] | r in Row, column in 1..2])
  else
    let {
      array[int] of int: first = semtype_firsts(n, names);
      array[int, int, int] of float: box = semtype_boxes(n, first, index_set(y));
      array[int] of set of int: Used = [{first[t] | t in head[r] + 1..head[r + 1] - 1} | r in Row];
      set of int: Variable = array_union(Used);
      array[int] of int: column = [sum(v in Variable)(v <= t) | t in index_set(first)];
      array[int, int] of float: a = array2d(Row, 1..card(Variable), [
        if v in Used[r] then sum(t in head[r] + 1..head[r + 1] - 1 where first[t] = v)(n[t, 2]) else 0.0 endif | r in Row, v in Variable
      ]);
    } in
    array2d(Row, 1..2 + length(y), [
      e | r in Row, e in let {
        % Any multiple of a row s of the other alternative bounds r. The best is one that cancels a variable.
        array[int] of float: ms = [
          if k = key[r] \/ ub(y[k]) = 0 \/ widest[r] <= 0.0 then -1e30
          else max(-1e5, min(
            [sum(v in Used[r])(semtype_top(a[r, column[v]], box[k, v, 1], box[k, v, 2]))] ++ [
              times * n[head[s], 3] + sum(u in Used[r] union Used[s])(
                semtype_top(semtype_rest(a[r, column[u]], times * a[s, column[u]]), box[k, u, 1], box[k, u, 2]))
              | s in Row where key[s] = k /\ card(Used[s]) > 1,
              v in Used[r] intersect Used[s] where a[r, column[v]] * a[s, column[v]] > 0.0,
              times = a[r, column[v]] / a[s, column[v]]
            ]) - n[head[r], 3])
          endif
          | k in index_set(y)
        ];
        float: largest = max(ms ++ [if lb(chosen) = 1 then -1e5 else widest[r] endif]);
      } in [widest[r], largest] ++ [if m = -1e30 then largest else m endif | m in ms]
    ])
  endif;

% p - q, without the rounding error that is left where they cancel.
function float: semtype_rest(float: p, float: q) = if abs(p - q) <= 1e-12 * abs(p) then 0.0 else p - q endif;
