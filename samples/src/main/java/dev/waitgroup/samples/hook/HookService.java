package dev.waitgroup.samples.hook;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import dev.waitgroup.TaskGroup;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.Executor;
import java.util.concurrent.Executors;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Serves {@code POST /orders/{id}/{millis}}: it replies at once, and works for that long. */
public final class HookService {
  private static final Pattern ORDER = Pattern.compile("/orders/([\\w-]{1,64})/(\\d{1,9})");

  private HookService() {}

  /** The arguments are the port, the folder for the records and the grace, such as PT20S. */
  public static void main(String[] args) throws IOException {
    if (args.length != 3) {
      throw new IllegalArgumentException("usage: <port> <folder> <grace, such as PT20S>");
    }
    HttpServer server =
        HttpServer.create(
            new InetSocketAddress(InetAddress.getLoopbackAddress(), Integer.parseInt(args[0])), 0);
    Path folder = Files.createDirectories(Path.of(args[1]));
    Duration grace = Duration.parse(args[2]);

    TaskGroup tasks = TaskGroup.create(failure -> failure.printStackTrace(System.err));
    Runnable stop =
        () -> {
          server.stop(1);
          System.err.println("Tasks " + tasks.drainBlocking(grace, Duration.ofSeconds(5)));
        };
    Runtime.getRuntime().addShutdownHook(new Thread(stop));

    Executor executor = Executors.newCachedThreadPool();
    server.createContext("/", exchange -> place(exchange, tasks, executor, folder));
    server.start();
    System.out.println("Listening on port " + server.getAddress().getPort());
  }

  private static void place(HttpExchange exchange, TaskGroup tasks, Executor executor, Path folder)
      throws IOException {
    try (exchange) {
      Matcher order = ORDER.matcher(exchange.getRequestURI().getPath());
      if (!order.matches()) {
        exchange.sendResponseHeaders(404, -1);
        return;
      }
      String id = order.group(1);
      var unused =
          tasks.submit(
              "order " + id,
              executor,
              () -> {
                Thread.sleep(Long.parseLong(order.group(2)));
                return Files.writeString(folder.resolve(id + ".txt"), id + "\n");
              });
      exchange.sendResponseHeaders(200, -1);
    }
  }
}
