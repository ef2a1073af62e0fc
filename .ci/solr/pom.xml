<?xml version="1.0" encoding="UTF-8"?>
<!-- Nothing is built. This names the jars that run a real Solr: the test framework brings the server and its Jetty. -->
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <groupId>dataverse-py</groupId>
  <artifactId>solr-for-tests</artifactId>
  <version>0</version>
  <packaging>pom</packaging>
  <dependencies>
    <dependency>
      <groupId>org.apache.solr</groupId>
      <artifactId>solr-test-framework</artifactId>
      <version>9.10.1</version>
    </dependency>
  </dependencies>
</project>
