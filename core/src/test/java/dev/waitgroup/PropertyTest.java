package dev.waitgroup;

import static org.assertj.core.api.Assertions.assertThat;

import dev.waitgroup.support.Scenarios;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Random sequences on one thread, compared with the model after every call. */
class PropertyTest {
  @Test
  @Tag("long")
  void groupFollowsTheModel() throws Exception {
    for (int seed = 0; seed < 2_000; seed++) {
      RandomCalls random = new RandomCalls(seed);
      List<String> calls = new ArrayList<>(List.of(random.start()));
      calls.addAll(random.calls(50, new ArrayList<>()));
      calls.add("drain");
      Operations subject = new Subject();
      Operations model = new Model();
      for (String call : calls) {
        assertThat(step(subject, call))
            .as("seed %d at %s", seed, call)
            .isEqualTo(step(model, call));
      }
    }
  }

  private static List<Object> step(Operations target, String call) throws Exception {
    var actor = Scenarios.actor(Operations.class, call);
    Object result = actor.getMethod().invoke(target, actor.getArguments().toArray());
    return Arrays.asList(result, target.count(), target.endings());
  }
}
