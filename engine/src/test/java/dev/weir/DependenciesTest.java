package dev.weir;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import javax.xml.xpath.XPathConstants;
import javax.xml.xpath.XPathExpressionException;
import javax.xml.xpath.XPathFactory;
import org.junit.jupiter.api.Test;
import org.w3c.dom.NodeList;
import org.xml.sax.InputSource;

/** What a program gets by depending on the engine. More would weigh on every program, and less would break some. */
class DependenciesTest {
    /** The stars and {@code name()} pass over the pom's namespace. */
    private static final String PASSED_ON = "/*/*[name()='dependencies']/*"
            + "[not(*[name()='optional']='true' or *[name()='scope']='test')]/*[name()='artifactId']";

    @Test
    void areThoseOfTheFirstRelease() throws XPathExpressionException {
        List<String> artifacts = new ArrayList<>();
        for (String pom : List.of("pom.xml", "jni-bindings/pom.xml", "engine/pom.xml")) {
            InputSource source = new InputSource(
                    Path.of(System.getProperty("weir.root"), pom).toUri().toString());
            NodeList found = (NodeList)
                    XPathFactory.newInstance().newXPath().evaluate(PASSED_ON, source, XPathConstants.NODESET);
            for (int i = 0; i < found.getLength(); i++) {
                artifacts.add(found.item(i).getTextContent());
            }
        }

        assertThat(artifacts)
                .containsExactlyInAnyOrder("jspecify", "agrona", "jna", "jni-bindings", "zstd-jni", "hipparchus-optim");
    }
}
