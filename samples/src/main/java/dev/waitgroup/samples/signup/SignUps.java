package dev.waitgroup.samples.signup;

import dev.waitgroup.TaskGroup;
import java.util.concurrent.Executor;
import org.springframework.beans.factory.annotation.Qualifier;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RestController;

@SpringBootApplication
@RestController
public class SignUps {
  private final TaskGroup tasks;
  private final Executor executor;

  SignUps(TaskGroup taskGroup, @Qualifier("applicationTaskExecutor") Executor executor) {
    this.tasks = taskGroup;
    this.executor = executor;
  }

  @PostMapping("/users/{id}")
  void signUp(@PathVariable("id") long id) {
    // The reply does not wait for this task, but the shutdown does.
    tasks.execute("welcome " + id, executor, () -> System.out.println("welcomed " + id));
  }

  public static void main(String[] args) {
    SpringApplication.run(SignUps.class, args);
  }
}
