<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <!-- An outside project. The slow profile fills in the versions and builds it against the installed jars. -->
  <groupId>example</groupId>
  <artifactId>kotlin-consumer</artifactId>
  <version>1</version>

  <properties>
    <project.build.sourceEncoding>UTF-8</project.build.sourceEncoding>
    <kotlin.compiler.daemon>false</kotlin.compiler.daemon>
    <sources>src/main/kotlin</sources>
  </properties>

  <dependencyManagement>
    <dependencies>
      <dependency>
        <groupId>dev.waitgroup</groupId>
        <artifactId>waitgroup-bom</artifactId>
        <version>@project.version@</version>
        <type>pom</type>
        <scope>import</scope>
      </dependency>
    </dependencies>
  </dependencyManagement>

  <dependencies>
    <dependency>
      <groupId>dev.waitgroup</groupId>
      <artifactId>waitgroup-kotlin</artifactId>
    </dependency>
    <dependency>
      <groupId>dev.waitgroup</groupId>
      <artifactId>waitgroup-reactor</artifactId>
    </dependency>
    <dependency>
      <groupId>org.jetbrains.kotlin</groupId>
      <artifactId>kotlin-stdlib</artifactId>
      <version>${kotlin.version}</version>
    </dependency>
    <dependency>
      <groupId>org.jetbrains.kotlinx</groupId>
      <artifactId>kotlinx-coroutines-core-jvm</artifactId>
      <version>${coroutines.version}</version>
    </dependency>
    <dependency>
      <groupId>io.projectreactor</groupId>
      <artifactId>reactor-core</artifactId>
      <version>${reactor.version}</version>
    </dependency>
  </dependencies>

  <build>
    <directory>target/${kotlin.version}</directory>
    <plugins>
      <plugin>
        <groupId>org.jetbrains.kotlin</groupId>
        <artifactId>kotlin-maven-plugin</artifactId>
        <version>${kotlin.version}</version>
        <configuration>
          <jvmTarget>17</jvmTarget>
          <sourceDirs>
            <dir>${sources}</dir>
          </sourceDirs>
          <args>
            <arg>-Werror</arg>
            <!-- The default from Kotlin 2.1 on. Before that, a mismatch is a warning. -->
            <arg>-Xjspecify-annotations=strict</arg>
          </args>
        </configuration>
      </plugin>
      <plugin>
        <groupId>org.codehaus.mojo</groupId>
        <artifactId>exec-maven-plugin</artifactId>
        <version>3.6.4</version>
        <configuration>
          <executable>${java.home}/bin/java</executable>
          <arguments>
            <argument>-cp</argument>
            <classpath/>
            <argument>example.MainKt</argument>
            <argument>${kotlin.version}</argument>
          </arguments>
        </configuration>
      </plugin>
    </plugins>
  </build>

  <profiles>
    <profile>
      <id>oldest</id>
      <properties>
        <kotlin.version>@oldest.kotlin@</kotlin.version>
        <coroutines.version>@oldest.coroutines@</coroutines.version>
        <reactor.version>@oldest.reactor@</reactor.version>
      </properties>
    </profile>
    <profile>
      <id>newest</id>
      <properties>
        <kotlin.version>@newest.kotlin@</kotlin.version>
        <coroutines.version>@newest.coroutines@</coroutines.version>
        <reactor.version>@newest.reactor@</reactor.version>
      </properties>
    </profile>
  </profiles>
</project>
