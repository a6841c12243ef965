package dev.waitgroup;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Executor;

/** Each batch call, as a way to get the results of some items. */
enum BatchCall {
  MAP,
  MAP_ON_AN_EXECUTOR,
  MAP_EACH,
  MAP_EACH_WITH_ON_FAILURE,
  FIRST_SUCCESS;

  /** Returns the results, among which are any exceptions that were passed on as such. */
  List<Object> run(
      List<Integer> items, int limit, Executor executor, TaskScope.Work<Integer, Object> work)
      throws InterruptedException {
    List<Object> got = new ArrayList<>();
    TaskScope.Sink<Integer, Object> keep = (item, value) -> got.add(value);
    switch (this) {
      case MAP -> got.addAll(TaskScope.map(items, limit, work));
      case MAP_ON_AN_EXECUTOR -> got.addAll(TaskScope.map(items, limit, executor, work));
      case MAP_EACH -> TaskScope.mapEach(items, limit, work, keep);
      case MAP_EACH_WITH_ON_FAILURE -> TaskScope.mapEach(items, limit, work, keep, keep);
      case FIRST_SUCCESS -> got.add(TaskScope.firstSuccess(items, limit, work));
    }
    return got;
  }
}
