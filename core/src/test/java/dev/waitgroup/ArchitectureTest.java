package dev.waitgroup;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.lang.invoke.VarHandle;
import java.lang.invoke.VarHandle.VarHandleDesc;
import java.lang.reflect.Field;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** The arrows of docs/design.md run one way. */
class ArchitectureTest {
  private static final JavaClasses CORE =
      new ClassFileImporter()
          .withImportOption(new ImportOption.DoNotIncludeTests())
          .importPackages("dev.waitgroup");

  /** From the bottom up. A class may use those before it, and those that a + joins it to. */
  private static final List<String> ORDER =
      List.of(
          """
          Registration Token+WaitGroup Signal
          Names TaskFailedException TaskRefusedException RunningTask EndedTask DrainReport Causes Repeats Told
          TaskState Phase Ending Stoppable CancelActions Member
          Failures Audience Cancellation Door Supervisor Exit Admission Drain Vacancy
          Driver Finisher Submission Execution StageTask TaskFuture
          Task+TaskGroup TaskDriver ScopeDriver
          BlockingScope Item Inbox Batch Policies TaskScope
          """
              .split("\\s+"));

  @Test
  void buildingBlocksKnowNothingOfTheApi() {
    noClasses()
        .that()
        .resideInAPackage("..internal..")
        .should()
        .dependOnClassesThat()
        .resideInAPackage("dev.waitgroup")
        .check(CORE);
  }

  @Test
  void eachRoomUsesOnlyThoseBeforeIt() {
    List<String> rooms =
        List.of("..internal", "..waiting", "..counting", "..threads", "..limiting");
    for (int i = 0; i + 1 < rooms.size(); i++) {
      noClasses()
          .that()
          .resideInAPackage(rooms.get(i))
          .should()
          .dependOnClassesThat()
          .resideInAnyPackage(rooms.subList(i + 1, rooms.size()).toArray(String[]::new))
          .check(CORE);
    }
  }

  @Test
  void eachClassOfTheApiPackageUsesOnlyThoseBeforeIt() {
    for (JavaClass type : CORE) {
      if (isInApiPackage(type)) {
        assertThat(rank(type)).as("the place of " + type.getName()).isNotNegative();
        assertThat(type.getDirectDependenciesFromSelf())
            .filteredOn(use -> isInApiPackage(use.getTargetClass().getBaseComponentType()))
            .allMatch(use -> rank(use.getTargetClass().getBaseComponentType()) <= rank(type));
      }
    }
  }

  @Test
  void nativeImageMetadataListsEveryFieldThatHasAHandle() throws Exception {
    Set<String> handled = new TreeSet<>();
    for (JavaClass type : CORE) {
      for (Field field : type.reflect().getDeclaredFields()) {
        if (field.getType() == VarHandle.class) {
          field.setAccessible(true);
          VarHandleDesc handle = ((VarHandle) field.get(null)).describeConstable().orElseThrow();
          handled.add(type.getName() + " " + handle.constantName());
        }
      }
    }
    Set<String> listed = new TreeSet<>();
    String metadata =
        Files.readString(
            Path.of(
                "src/main/resources/META-INF/native-image/dev.waitgroup/waitgroup-core/reflect-config.json"));
    for (String line : metadata.lines().filter(entry -> entry.contains("\"fields\"")).toList()) {
      List<String> names =
          Pattern.compile("\"name\": \"([^\"]+)\"")
              .matcher(line)
              .results()
              .map(name -> name.group(1))
              .toList();
      names.stream().skip(1).forEach(field -> listed.add(names.get(0) + " " + field));
    }
    assertThat(listed).isNotEmpty().isEqualTo(handled);
  }

  private static boolean isInApiPackage(JavaClass type) {
    return type.getPackageName().equals("dev.waitgroup") && !type.getName().endsWith("-info");
  }

  private static int rank(JavaClass type) {
    if (type.isInterface() && type.getName().startsWith(TaskScope.class.getName())) {
      // The types of users' lambdas stand below the code that calls them.
      return ORDER.indexOf("BlockingScope");
    }
    String outermost = type.getName().replaceAll("dev\\.waitgroup\\.|\\$.*", "");
    return IntStream.range(0, ORDER.size())
        .filter(place -> List.of(ORDER.get(place).split("\\+")).contains(outermost))
        .findFirst()
        .orElse(-1);
  }
}
