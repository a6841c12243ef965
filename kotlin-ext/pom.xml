<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>dev.waitgroup</groupId>
    <artifactId>waitgroup-bom</artifactId>
    <version>0.3.0</version>
  </parent>

  <artifactId>waitgroup-kotlin</artifactId>
  <name>waitgroup-kotlin</name>
  <description>Suspending waits and coroutine builders for waitgroup.</description>

  <dependencies>
    <dependency>
      <groupId>dev.waitgroup</groupId>
      <artifactId>waitgroup-core</artifactId>
    </dependency>
    <dependency>
      <groupId>org.jetbrains.kotlin</groupId>
      <artifactId>kotlin-stdlib</artifactId>
      <version>${oldest.kotlin}</version>
    </dependency>
    <dependency>
      <groupId>org.jetbrains.kotlinx</groupId>
      <artifactId>kotlinx-coroutines-core-jvm</artifactId>
      <version>${oldest.coroutines}</version>
    </dependency>
    <!-- Without it, Kotlin 2.4 refuses code that infers a type from a nullable method of the core. -->
    <dependency>
      <groupId>org.jspecify</groupId>
      <artifactId>jspecify</artifactId>
      <version>${jspecify.version}</version>
    </dependency>
    <dependency>
      <groupId>org.jetbrains.kotlinx</groupId>
      <artifactId>kotlinx-coroutines-test-jvm</artifactId>
      <version>${oldest.coroutines}</version>
      <scope>test</scope>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin>
        <groupId>org.jetbrains.kotlin</groupId>
        <artifactId>kotlin-maven-plugin</artifactId>
        <configuration>
          <!-- The newest level that Kotlin 1.9 can read. The compiler calls it deprecated. -->
          <languageVersion>2.0</languageVersion>
          <apiVersion>2.0</apiVersion>
          <args combine.children="append">
            <arg>-Xsuppress-version-warnings</arg>
          </args>
        </configuration>
      </plugin>
      <plugin>
        <artifactId>maven-surefire-plugin</artifactId>
        <executions>
          <!-- Runs the tests tagged "newest" again on the newest coroutines. Assertions are off, so
               that exceptions are shared and not copied, as in production. -->
          <execution>
            <id>newest-coroutines</id>
            <goals>
              <goal>test</goal>
            </goals>
            <configuration>
              <groups>newest</groups>
              <reportNameSuffix>newest-coroutines</reportNameSuffix>
              <enableAssertions>false</enableAssertions>
              <classpathDependencyExcludes>
                <exclude>org.jetbrains*:*</exclude>
              </classpathDependencyExcludes>
              <additionalClasspathDependencies>
                <dependency>
                  <groupId>org.jetbrains.kotlinx</groupId>
                  <artifactId>kotlinx-coroutines-test-jvm</artifactId>
                  <version>${newest.coroutines}</version>
                </dependency>
              </additionalClasspathDependencies>
            </configuration>
          </execution>
        </executions>
      </plugin>
      <!-- Puts the Kotlin files in the sources jar. -->
      <plugin>
        <groupId>org.codehaus.mojo</groupId>
        <artifactId>build-helper-maven-plugin</artifactId>
        <version>3.6.2</version>
        <executions>
          <execution>
            <phase>prepare-package</phase>
            <goals>
              <goal>add-source</goal>
            </goals>
            <configuration>
              <sources>src/main/kotlin</sources>
            </configuration>
          </execution>
        </executions>
      </plugin>
      <plugin>
        <artifactId>maven-source-plugin</artifactId>
      </plugin>
      <plugin>
        <groupId>org.jetbrains.dokka</groupId>
        <artifactId>dokka-maven-plugin</artifactId>
        <version>2.2.0</version>
        <configuration>
          <sourceDirectories>
            <dir>${project.basedir}/src/main/kotlin</dir>
          </sourceDirectories>
          <offlineMode>true</offlineMode>
          <reportUndocumented>true</reportUndocumented>
          <failOnWarning>true</failOnWarning>
        </configuration>
        <executions>
          <execution>
            <phase>${dokka.phase}</phase>
            <goals>
              <goal>dokka</goal>
            </goals>
          </execution>
        </executions>
      </plugin>
      <plugin>
        <artifactId>maven-jar-plugin</artifactId>
        <executions>
          <execution>
            <id>api-docs</id>
            <phase>${dokka.phase}</phase>
            <goals>
              <goal>jar</goal>
            </goals>
            <configuration>
              <classesDirectory>${project.build.directory}/dokka</classesDirectory>
              <classifier>javadoc</classifier>
            </configuration>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>
</project>
