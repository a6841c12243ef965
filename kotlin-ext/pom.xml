<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>dev.waitgroup</groupId>
    <artifactId>waitgroup-bom</artifactId>
    <version>0.1.0</version>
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
    </plugins>
  </build>
</project>
