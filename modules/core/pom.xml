<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>io.eddy</groupId>
    <artifactId>eddy-parent</artifactId>
    <version>0.2.0</version>
    <relativePath>../../pom.xml</relativePath>
  </parent>

  <artifactId>eddy-core</artifactId>
  <name>Eddy core</name>
  <description>The ring, the dispatcher and restore.</description>

  <properties>
    <!-- Some races show only in optimized code. -->
    <test.jit>-XX:TieredStopAtLevel=4</test.jit>
    <forkCount>3</forkCount>
  </properties>

  <dependencies>
    <dependency>
      <groupId>io.eddy</groupId>
      <artifactId>eddy-api</artifactId>
      <version>${project.version}</version>
    </dependency>
    <dependency>
      <groupId>io.eddy</groupId>
      <artifactId>eddy-codec-jackson</artifactId>
      <version>${project.version}</version>
      <scope>test</scope>
    </dependency>
    <!-- Only so that the reactor builds the processor first. -->
    <dependency>
      <groupId>io.eddy</groupId>
      <artifactId>eddy-processor</artifactId>
      <version>${project.version}</version>
      <scope>test</scope>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin>
        <artifactId>maven-compiler-plugin</artifactId>
        <configuration>
          <annotationProcessorPaths combine.children="append">
            <path>
              <groupId>io.eddy</groupId>
              <artifactId>eddy-processor</artifactId>
              <version>${project.version}</version>
            </path>
          </annotationProcessorPaths>
        </configuration>
      </plugin>
    </plugins>
  </build>

  <profiles>
    <profile>
      <!-- In a run of all tests, only those of races get the optimizing compiler. Tests that -Dtest names all do. -->
      <id>all-tests</id>
      <activation>
        <property>
          <name>!test</name>
        </property>
      </activation>
      <build>
        <plugins>
          <plugin>
            <artifactId>maven-surefire-plugin</artifactId>
            <executions>
              <execution>
                <id>default-test</id>
                <configuration>
                  <argLine>${test.collector} -XX:TieredStopAtLevel=1 ${test.start} ${argLine}</argLine>
                  <excludedGroups>races</excludedGroups>
                </configuration>
              </execution>
              <execution>
                <id>races</id>
                <goals>
                  <goal>test</goal>
                </goals>
                <configuration>
                  <groups>races</groups>
                  <forkCount>1</forkCount>
                </configuration>
              </execution>
            </executions>
          </plugin>
        </plugins>
      </build>
    </profile>
  </profiles>
</project>
