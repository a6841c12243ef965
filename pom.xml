<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <groupId>dev.waitgroup</groupId>
  <artifactId>waitgroup-bom</artifactId>
  <version>0.3.0</version>
  <packaging>pom</packaging>

  <name>waitgroup</name>
  <description>One wait group for threads, Kotlin coroutines and Reactor.</description>

  <!-- The published modules. Each profile adds the others that it needs. -->
  <modules>
    <module>core</module>
    <module>kotlin-ext</module>
    <module>reactor-ext</module>
    <module>spring-ext</module>
  </modules>

  <properties>
    <project.build.sourceEncoding>UTF-8</project.build.sourceEncoding>
    <project.build.outputTimestamp>2026-12-19T00:00:00Z</project.build.outputTimestamp>
    <maven.compiler.release>17</maven.compiler.release>

    <!-- The adapters are compiled and tested against the oldest stack, so their POMs force nothing newer. -->
    <oldest.kotlin>1.9.25</oldest.kotlin>
    <oldest.coroutines>1.8.1</oldest.coroutines>
    <oldest.reactor>3.6.18</oldest.reactor>
    <oldest.boot>3.5.16</oldest.boot>
    <!-- Samples, cross-world checks and benchmarks run on the newest. -->
    <newest.kotlin>2.4.21</newest.kotlin>
    <newest.coroutines>1.11.0</newest.coroutines>
    <newest.reactor>3.9.0</newest.reactor>
    <newest.boot>4.2.0</newest.boot>

    <kotlin.compiler.daemon>false</kotlin.compiler.daemon>
    <jspecify.version>1.0.1</jspecify.version>
    <junit.version>5.14.5</junit.version>
    <lincheck.version>3.7</lincheck.version>

    <!-- InvalidBlockTag does not know where @hidden may stand; doclint checks the tags. -->
    <errorprone>-Xplugin:ErrorProne -Xep:UnnecessaryLambda:OFF -Xep:InvalidBlockTag:OFF -XepDisableWarningsInGeneratedCode -XepExcludedPaths:.*/target/.*</errorprone>
    <errorprone.main>${errorprone} -Xep:NullAway:ERROR -XepOpt:NullAway:AnnotatedPackages=dev.waitgroup -XepOpt:NullAway:CustomInitializerAnnotations=org.openjdk.jmh.annotations.Setup</errorprone.main>
    <errorprone.test>${errorprone} -Xep:NullAway:OFF -Xep:FutureReturnValueIgnored:OFF</errorprone.test>
    <!-- Off: try, as a token is a resource that its block never names; exports, as users need not
         have JSpecify; the last two, as Reactor is an automatic module. -->
    <javac.lint>-Xlint:all,-try,-exports,-processing,-requires-automatic,-requires-transitive-automatic</javac.lint>

    <!-- The library profile unbinds these two, so that they are not even downloaded. -->
    <spotless.phase>verify</spotless.phase>
    <dokka.phase>prepare-package</dokka.phase>

    <!-- The java that runs tests, checks and benchmarks. -->
    <jvm>${java.home}/bin/java</jvm>
    <stress>false</stress>
    <skipTests>false</skipTests>
    <model.skip>${skipTests}</model.skip>
    <test.timeout>3m</test.timeout>
    <argLine/>
    <!-- For every test JVM. Lincheck, BlockHound and JOL attach agents, which rules out class data
         sharing, and they use Unsafe; the JVM warns of each unless it is told. Lincheck also warns
         of every field of a record or lambda, as Unsafe gives no offsets for those. -->
    <test.flags>-Xshare:off -XX:+EnableDynamicAgentLoading -Djdk.attach.allowAttachSelf -Dsun.misc.unsafe.memory.access=allow -Dlincheck.logLevel=error -Djol.magicFieldOffset=true -Djdk.virtualThreadScheduler.maxPoolSize=1</test.flags>
    <plain.argLine>${test.flags} -Xmx1g</plain.argLine>
    <!-- On one CPU nothing spins. Lincheck would take a bounded spin for a livelock. -->
    <model.argLine>${test.flags} -Xmx1g -XX:ActiveProcessorCount=1 -XX:+UseParallelGC ${model.jit}</model.argLine>
    <!-- A short search is over before the optimizing compiler has paid for itself. -->
    <model.jit>-XX:TieredStopAtLevel=1 -XX:ReservedCodeCacheSize=240m</model.jit>
  </properties>

  <!-- Installed as the BOM, so this lists the published artifacts and nothing else. -->
  <dependencyManagement>
    <dependencies>
      <dependency>
        <groupId>dev.waitgroup</groupId>
        <artifactId>waitgroup-core</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>dev.waitgroup</groupId>
        <artifactId>waitgroup-kotlin</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>dev.waitgroup</groupId>
        <artifactId>waitgroup-reactor</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>dev.waitgroup</groupId>
        <artifactId>waitgroup-spring-boot-starter</artifactId>
        <version>${project.version}</version>
      </dependency>
    </dependencies>
  </dependencyManagement>

  <dependencies>
    <dependency>
      <groupId>org.junit.jupiter</groupId>
      <artifactId>junit-jupiter</artifactId>
      <version>${junit.version}</version>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>org.assertj</groupId>
      <artifactId>assertj-core</artifactId>
      <version>3.27.7</version>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>org.awaitility</groupId>
      <artifactId>awaitility</artifactId>
      <version>4.3.0</version>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>org.openjdk.jol</groupId>
      <artifactId>jol-core</artifactId>
      <version>0.17</version>
      <scope>test</scope>
    </dependency>
  </dependencies>

  <build>
    <pluginManagement>
      <plugins>
        <plugin>
          <artifactId>maven-clean-plugin</artifactId>
          <version>3.5.0</version>
        </plugin>
        <plugin>
          <artifactId>maven-resources-plugin</artifactId>
          <version>3.3.1</version>
        </plugin>
        <plugin>
          <artifactId>maven-jar-plugin</artifactId>
          <version>3.4.2</version>
        </plugin>
        <plugin>
          <artifactId>maven-install-plugin</artifactId>
          <version>3.1.4</version>
        </plugin>
        <plugin>
          <artifactId>maven-deploy-plugin</artifactId>
          <version>3.1.4</version>
        </plugin>
        <plugin>
          <groupId>org.codehaus.mojo</groupId>
          <artifactId>exec-maven-plugin</artifactId>
          <version>3.6.4</version>
        </plugin>
        <plugin>
          <artifactId>maven-source-plugin</artifactId>
          <version>3.4.0</version>
          <executions>
            <execution>
              <goals>
                <goal>jar-no-fork</goal>
              </goals>
            </execution>
          </executions>
        </plugin>
        <plugin>
          <artifactId>maven-javadoc-plugin</artifactId>
          <version>3.12.0</version>
          <configuration>
            <doclint>all</doclint>
            <failOnWarnings>true</failOnWarnings>
            <detectOfflineLinks>false</detectOfflineLinks>
            <notimestamp>true</notimestamp>
            <quiet>true</quiet>
          </configuration>
          <executions>
            <execution>
              <goals>
                <goal>jar</goal>
              </goals>
            </execution>
          </executions>
        </plugin>
        <plugin>
          <artifactId>maven-compiler-plugin</artifactId>
          <version>3.14.1</version>
          <configuration>
            <failOnWarning>true</failOnWarning>
            <compilerArgs>
              <arg>${javac.lint}</arg>
              <arg>-XDcompilePolicy=simple</arg>
              <arg>--should-stop=ifError=FLOW</arg>
            </compilerArgs>
            <annotationProcessorPaths>
              <path>
                <groupId>com.google.errorprone</groupId>
                <artifactId>error_prone_core</artifactId>
                <version>2.42.0</version>
              </path>
              <path>
                <groupId>com.uber.nullaway</groupId>
                <artifactId>nullaway</artifactId>
                <version>0.12.10</version>
              </path>
            </annotationProcessorPaths>
          </configuration>
          <executions>
            <execution>
              <id>default-compile</id>
              <configuration>
                <compilerArgs combine.children="append">
                  <arg>${errorprone.main}</arg>
                </compilerArgs>
              </configuration>
            </execution>
            <execution>
              <id>default-testCompile</id>
              <configuration>
                <useModulePath>false</useModulePath>
                <compilerArgs combine.children="append">
                  <arg>${errorprone.test}</arg>
                </compilerArgs>
              </configuration>
            </execution>
          </executions>
        </plugin>
        <plugin>
          <groupId>org.jetbrains.kotlin</groupId>
          <artifactId>kotlin-maven-plugin</artifactId>
          <version>${newest.kotlin}</version>
          <configuration>
            <jvmTarget>17</jvmTarget>
            <args>
              <arg>-Werror</arg>
            </args>
          </configuration>
          <!-- Bound one phase early, so that javac sees the Kotlin classes. -->
          <executions>
            <execution>
              <id>compile</id>
              <phase>process-resources</phase>
              <goals>
                <goal>compile</goal>
              </goals>
              <configuration>
                <sourceDirs>
                  <dir>src/main/kotlin</dir>
                </sourceDirs>
                <args combine.children="append">
                  <arg>-Xexplicit-api=strict</arg>
                </args>
              </configuration>
            </execution>
            <execution>
              <id>test-compile</id>
              <phase>process-test-resources</phase>
              <goals>
                <goal>test-compile</goal>
              </goals>
              <configuration>
                <sourceDirs>
                  <dir>src/test/kotlin</dir>
                </sourceDirs>
              </configuration>
            </execution>
          </executions>
        </plugin>
        <plugin>
          <artifactId>maven-surefire-plugin</artifactId>
          <version>3.5.4</version>
          <configuration>
            <useModulePath>false</useModulePath>
            <argLine>@{argLine} ${plain.argLine}</argLine>
            <systemPropertyVariables>
              <stress>${stress}</stress>
              <junit.jupiter.execution.timeout.default>${test.timeout}</junit.jupiter.execution.timeout.default>
            </systemPropertyVariables>
          </configuration>
          <executions>
            <execution>
              <id>default-test</id>
              <configuration>
                <excludedGroups>slow</excludedGroups>
              </configuration>
            </execution>
          </executions>
        </plugin>
      </plugins>
    </pluginManagement>

    <plugins>
      <!-- Published POMs say what a user needs and nothing of how the library is built. -->
      <plugin>
        <groupId>org.codehaus.mojo</groupId>
        <artifactId>flatten-maven-plugin</artifactId>
        <version>1.8.0</version>
        <configuration>
          <outputDirectory>${project.build.directory}</outputDirectory>
          <updatePomFile>true</updatePomFile>
          <pomElements>
            <name>interpolate</name>
            <description>interpolate</description>
            <dependencyManagement>interpolate</dependencyManagement>
            <profiles>remove</profiles>
          </pomElements>
        </configuration>
        <executions>
          <execution>
            <phase>prepare-package</phase>
            <goals>
              <goal>flatten</goal>
            </goals>
          </execution>
        </executions>
      </plugin>
      <plugin>
        <groupId>com.diffplug.spotless</groupId>
        <artifactId>spotless-maven-plugin</artifactId>
        <version>3.11.0</version>
        <inherited>false</inherited>
        <configuration>
          <java>
            <includes>
              <include>**/src/**/*.java</include>
            </includes>
            <googleJavaFormat>
              <version>1.28.0</version>
            </googleJavaFormat>
          </java>
          <kotlin>
            <includes>
              <include>**/src/**/*.kt</include>
            </includes>
            <ktlint>
              <version>1.8.0</version>
              <editorConfigPath>${project.basedir}/.editorconfig</editorConfigPath>
            </ktlint>
          </kotlin>
        </configuration>
        <executions>
          <execution>
            <phase>${spotless.phase}</phase>
            <goals>
              <goal>check</goal>
            </goals>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>

  <profiles>
    <profile>
      <id>demo</id>
      <modules>
        <module>samples</module>
      </modules>
      <properties>
        <errorprone.main>-proc:none</errorprone.main>
      </properties>
      <build>
        <defaultGoal>process-classes</defaultGoal>
      </build>
    </profile>
    <profile>
      <id>service</id>
      <modules>
        <module>samples</module>
      </modules>
      <properties>
        <errorprone.main>-proc:none</errorprone.main>
      </properties>
      <build>
        <defaultGoal>process-classes</defaultGoal>
      </build>
    </profile>
    <!-- On when no other profile is named. -->
    <profile>
      <id>everything</id>
      <activation>
        <activeByDefault>true</activeByDefault>
      </activation>
      <modules>
        <module>samples</module>
        <module>checks</module>
        <module>benchmarks</module>
      </modules>
    </profile>
    <profile>
      <id>bench</id>
      <modules>
        <module>benchmarks</module>
      </modules>
      <build>
        <defaultGoal>process-classes</defaultGoal>
      </build>
    </profile>
    <profile>
      <id>stress</id>
      <modules>
        <module>samples</module>
        <module>checks</module>
      </modules>
      <properties>
        <stress>true</stress>
        <model.jit/>
        <test.timeout>30m</test.timeout>
      </properties>
    </profile>
    <profile>
      <id>slow</id>
      <modules>
        <module>samples</module>
        <module>checks</module>
      </modules>
      <build>
        <plugins>
          <plugin>
            <artifactId>maven-surefire-plugin</artifactId>
            <executions>
              <execution>
                <id>slow</id>
                <phase>integration-test</phase>
                <goals>
                  <goal>test</goal>
                </goals>
                <configuration>
                  <groups>slow</groups>
                  <reportNameSuffix>slow</reportNameSuffix>
                </configuration>
              </execution>
            </executions>
          </plugin>
        </plugins>
      </build>
    </profile>
    <!-- Builds the published jars and their sources, without tests, linters or API documentation. -->
    <profile>
      <id>library</id>
      <properties>
        <errorprone.main>-proc:none</errorprone.main>
        <maven.test.skip>true</maven.test.skip>
        <maven.javadoc.skip>true</maven.javadoc.skip>
        <dokka.phase>none</dokka.phase>
        <spotless.phase>none</spotless.phase>
      </properties>
    </profile>
    <profile>
      <id>guards</id>
      <modules>
        <module>checks</module>
      </modules>
      <build>
        <defaultGoal>process-test-classes</defaultGoal>
        <plugins>
          <plugin>
            <artifactId>maven-dependency-plugin</artifactId>
            <version>3.9.0</version>
            <executions>
              <execution>
                <phase>test-compile</phase>
                <goals>
                  <goal>build-classpath</goal>
                </goals>
                <configuration>
                  <outputFile>${project.build.directory}/test.classpath</outputFile>
                </configuration>
              </execution>
            </executions>
          </plugin>
        </plugins>
      </build>
    </profile>
  </profiles>
</project>
