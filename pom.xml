<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>

  <groupId>io.eddy</groupId>
  <artifactId>eddy-parent</artifactId>
  <version>0.2.0</version>
  <packaging>pom</packaging>
  <name>Eddy</name>
  <description>An embedded event engine for Java.</description>

  <licenses>
    <license>
      <name>MIT</name>
      <url>https://opensource.org/license/mit</url>
    </license>
  </licenses>

  <modules>
    <module>modules/bom</module>
    <module>modules/api</module>
    <module>modules/processor</module>
    <module>modules/codec-jackson</module>
    <module>modules/core</module>
    <module>modules/tck</module>
    <!-- The savers whose tests take longest begin first. -->
    <module>persistence-kafka</module>
    <module>persistence-postgresql</module>
    <module>persistence-json</module>
    <module>persistence-sqlite</module>
    <module>persistence-chronicle</module>
    <module>modules/testkit</module>
    <module>modules/micrometer</module>
    <module>modules/opentelemetry</module>
    <module>modules/console</module>
    <module>modules/spring-boot-starter</module>
    <module>modules/spring-boot-starter-test</module>
    <module>modules/cli</module>
    <module>examples/hello</module>
    <module>examples/loan-desk</module>
    <module>examples/box-office</module>
    <module>examples/spring-shop</module>
  </modules>

  <properties>
    <project.build.sourceEncoding>UTF-8</project.build.sourceEncoding>
    <project.build.outputTimestamp>2026-12-21T00:00:00Z</project.build.outputTimestamp>
    <maven.compiler.release>17</maven.compiler.release>
    <maven.compiler.failOnWarning>true</maven.compiler.failOnWarning>
    <maven.deploy.skip>false</maven.deploy.skip>

    <assertj.version>3.27.7</assertj.version>
    <chronicle.version>2026.4</chronicle.version>
    <errorprone.version>2.42.0</errorprone.version>
    <hikari.version>7.0.2</hikari.version>
    <jackson.version>3.3.0</jackson.version>
    <jmh.version>1.37</jmh.version>
    <junit.version>6.1.3</junit.version>
    <kafka.version>4.4.0</kafka.version>
    <nullaway.version>0.14.4</nullaway.version>
    <opentelemetry.version>1.68.0</opentelemetry.version>
    <postgresql.version>42.7.15</postgresql.version>
    <spring-boot.version>4.2.0</spring-boot.version>
    <!-- What that Boot pins. The modules that import its BOM take it in place of the one above. -->
    <spring-boot.jackson.version>3.1.8</spring-boot.jackson.version>
    <sqlite.version>3.54.1.0</sqlite.version>

    <!-- "exports" would have users put JSpecify on their module path; "processing" objects to every
         annotation that is read at run time. -->
    <lint>-Xlint:all,-exports,-processing,-requires-automatic</lint>
    <!-- ThreadPriorityCheck objects to Thread.yield, which is how the ring's consumer lets a producer finish. -->
    <errorprone>-Xplugin:ErrorProne -Xep:ThreadPriorityCheck:OFF -XepExcludedPaths:.*/generated-sources/.*</errorprone>
    <errorprone.main>-Xep:NullAway:ERROR -XepOpt:NullAway:AnnotatedPackages=io.eddy</errorprone.main>
    <chronicle.flags>--add-opens=java.base/java.lang=ALL-UNNAMED --add-opens=java.base/java.lang.reflect=ALL-UNNAMED --add-exports=java.base/sun.nio.ch=ALL-UNNAMED --add-exports=java.base/jdk.internal.ref=ALL-UNNAMED</chronicle.flags>
    <test.timeout>3m</test.timeout>
    <!-- Tests of memory need a full collection to leave no garbage. -->
    <test.collector>-XX:+UseSerialGC -XX:MarkSweepAlwaysCompactCount=1</test.collector>
    <!-- Most tests end before the optimizing compiler has paid for itself. Modules with tests of races keep it. -->
    <test.jit>-XX:TieredStopAtLevel=1</test.jit>
    <test.start>-XX:+UnlockDiagnosticVMOptions -XX:-BytecodeVerificationRemote</test.start>
    <!-- Modules whose tests wait much for processes and leases run more classes side by side, each in a JVM. -->
    <forkCount>1</forkCount>
    <argLine/>
  </properties>

  <dependencyManagement>
    <dependencies>
      <dependency>
        <groupId>org.junit</groupId>
        <artifactId>junit-bom</artifactId>
        <version>${junit.version}</version>
        <type>pom</type>
        <scope>import</scope>
      </dependency>
      <dependency>
        <groupId>tools.jackson.core</groupId>
        <artifactId>jackson-core</artifactId>
        <version>${jackson.version}</version>
      </dependency>
      <dependency>
        <groupId>tools.jackson.core</groupId>
        <artifactId>jackson-databind</artifactId>
        <version>${jackson.version}</version>
      </dependency>
    </dependencies>
  </dependencyManagement>

  <dependencies>
    <dependency>
      <groupId>org.jspecify</groupId>
      <artifactId>jspecify</artifactId>
      <version>1.0.1</version>
      <scope>provided</scope>
    </dependency>
    <dependency>
      <groupId>org.junit.jupiter</groupId>
      <artifactId>junit-jupiter</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>org.assertj</groupId>
      <artifactId>assertj-core</artifactId>
      <version>${assertj.version}</version>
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
          <!-- A module that names this plugin gets its run-time jars in target/lib. -->
          <artifactId>maven-dependency-plugin</artifactId>
          <version>3.11.0</version>
          <executions>
            <execution>
              <!-- "mvn test" builds no jars to copy. -->
              <phase>prepare-package</phase>
              <goals>
                <goal>copy-dependencies</goal>
              </goals>
              <configuration>
                <includeScope>runtime</includeScope>
                <outputDirectory>${project.build.directory}/lib</outputDirectory>
                <silent>true</silent>
              </configuration>
            </execution>
          </executions>
        </plugin>
        <plugin>
          <artifactId>maven-deploy-plugin</artifactId>
          <version>3.2.0</version>
        </plugin>
        <plugin>
          <artifactId>maven-install-plugin</artifactId>
          <version>3.2.0</version>
        </plugin>
        <plugin>
          <artifactId>maven-jar-plugin</artifactId>
          <version>3.5.1</version>
        </plugin>
        <plugin>
          <artifactId>maven-resources-plugin</artifactId>
          <version>3.5.0</version>
        </plugin>
        <plugin>
          <artifactId>maven-shade-plugin</artifactId>
          <version>3.6.2</version>
          <configuration>
            <createDependencyReducedPom>false</createDependencyReducedPom>
            <filters>
              <filter>
                <artifact>*:*</artifact>
                <excludes>
                  <exclude>**/module-info.class</exclude>
                  <exclude>META-INF/MANIFEST.MF</exclude>
                </excludes>
              </filter>
            </filters>
            <transformers>
              <transformer implementation="org.apache.maven.plugins.shade.resource.ServicesResourceTransformer"/>
            </transformers>
          </configuration>
        </plugin>
      </plugins>
    </pluginManagement>

    <plugins>
      <plugin>
        <artifactId>maven-compiler-plugin</artifactId>
        <version>3.16.0</version>
        <configuration>
          <showWarnings>true</showWarnings>
          <compilerArgs>
            <arg>-XDcompilePolicy=simple</arg>
            <arg>--should-stop=ifError=FLOW</arg>
          </compilerArgs>
          <annotationProcessorPaths>
            <path>
              <groupId>com.google.errorprone</groupId>
              <artifactId>error_prone_core</artifactId>
              <version>${errorprone.version}</version>
            </path>
          </annotationProcessorPaths>
        </configuration>
        <dependencies>
          <dependency>
            <groupId>com.google.errorprone</groupId>
            <artifactId>error_prone_core</artifactId>
            <version>${errorprone.version}</version>
          </dependency>
          <dependency>
            <groupId>org.codehaus.plexus</groupId>
            <artifactId>plexus-compiler-javac-errorprone</artifactId>
            <version>2.15.0</version>
            <exclusions>
              <exclusion>
                <groupId>*</groupId>
                <artifactId>*</artifactId>
              </exclusion>
            </exclusions>
          </dependency>
        </dependencies>
        <executions>
          <execution>
            <id>default-compile</id>
            <configuration>
              <compilerArgs combine.children="append">
                <arg>${lint}</arg>
                <arg>${errorprone} ${errorprone.main}</arg>
              </compilerArgs>
              <annotationProcessorPaths combine.children="append">
                <path>
                  <groupId>com.uber.nullaway</groupId>
                  <artifactId>nullaway</artifactId>
                  <version>${nullaway.version}</version>
                </path>
              </annotationProcessorPaths>
            </configuration>
          </execution>
          <execution>
            <id>default-testCompile</id>
            <configuration>
              <useModulePath>false</useModulePath>
              <!-- This loads Error Prone once for the whole build, and not for each module. It cannot load NullAway. -->
              <compilerId>javac-with-errorprone</compilerId>
              <compilerArgs combine.children="append">
                <arg>-XepExcludedPaths:.*/generated-test-sources/.*</arg>
                <arg>-Xep:ThreadPriorityCheck:OFF</arg>
                <!-- Test listeners have members that only generated code uses, and tests drop futures on purpose. -->
                <arg>-Xep:UnusedMethod:OFF</arg>
                <arg>-Xep:UnusedVariable:OFF</arg>
                <arg>-Xep:FutureReturnValueIgnored:OFF</arg>
              </compilerArgs>
            </configuration>
          </execution>
        </executions>
      </plugin>
      <plugin>
        <artifactId>maven-surefire-plugin</artifactId>
        <version>3.6.1</version>
        <configuration>
          <!-- Unit tests run on the class path; integration-tests runs the jars as modules. -->
          <useModulePath>false</useModulePath>
          <argLine>${test.collector} ${test.jit} ${test.start} ${argLine}</argLine>
          <redirectTestOutputToFile>true</redirectTestOutputToFile>
          <properties>
            <configurationParameters>
              junit.jupiter.execution.timeout.default = ${test.timeout}
              junit.jupiter.execution.timeout.thread.mode.default = SEPARATE_THREAD
            </configurationParameters>
          </properties>
        </configuration>
      </plugin>
      <plugin>
        <groupId>com.diffplug.spotless</groupId>
        <artifactId>spotless-maven-plugin</artifactId>
        <version>3.11.0</version>
        <configuration>
          <java>
            <palantirJavaFormat>
              <version>2.103.0</version>
            </palantirJavaFormat>
          </java>
        </configuration>
        <executions>
          <execution>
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
      <!-- With -Dquick, only what a user needs is built: no tests, no linters, and none of the modules below. -->
      <id>quick</id>
      <activation>
        <property>
          <name>quick</name>
        </property>
      </activation>
      <properties>
        <maven.test.skip>true</maven.test.skip>
        <maven.compiler.failOnWarning>false</maven.compiler.failOnWarning>
        <spotless.check.skip>true</spotless.check.skip>
        <!-- javac ignores an -XD option that it does not know, and so the options that follow in the same argument. -->
        <errorprone>-XDnoErrorProne</errorprone>
      </properties>
      <build>
        <pluginManagement>
          <plugins>
            <plugin>
              <!-- Maven resolves the test jars all the same, so empty ones are made. -->
              <artifactId>maven-jar-plugin</artifactId>
              <configuration>
                <skip>false</skip>
              </configuration>
            </plugin>
          </plugins>
        </pluginManagement>
      </build>
    </profile>
    <profile>
      <id>verification</id>
      <activation>
        <property>
          <name>!quick</name>
        </property>
      </activation>
      <modules>
        <module>integration-tests</module>
        <module>integration-tests/kotlin</module>
        <module>benchmarks</module>
        <module>stress</module>
        <module>fuzz</module>
      </modules>
    </profile>
    <profile>
      <!-- Adds source and Javadoc jars. -->
      <id>release</id>
      <build>
        <plugins>
          <plugin>
            <artifactId>maven-source-plugin</artifactId>
            <version>3.4.0</version>
            <configuration>
              <skipSource>${maven.deploy.skip}</skipSource>
            </configuration>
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
              <skip>${maven.deploy.skip}</skip>
              <doclint>all,-missing</doclint>
              <detectOfflineLinks>false</detectOfflineLinks>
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
        </plugins>
      </build>
    </profile>
  </profiles>
</project>
