package dev.weir.internal.store.format.parquet;

import com.github.luben.zstd.ZstdCompressCtx;
import com.github.luben.zstd.util.ZstdVersion;
import java.io.File;
import java.io.IOException;
import java.net.URISyntaxException;
import java.security.CodeSource;

/**
 * Loads zstd from where the build has unpacked it, beside its jar. Left to itself it would unpack into the temporary
 * folder at every start, which is slow, and fails if that folder is full or allows no programs.
 */
final class ZstdLibrary {
    private static final String PATH_PROPERTY = "ZstdNativePath";

    private ZstdLibrary() {}

    static ZstdCompressCtx newCompressor() throws IOException {
        try {
            pointAtUnpacked();
            return new ZstdCompressCtx();
        } catch (LinkageError | URISyntaxException e) {
            throw new IOException(
                    "zstd, which Parquet needs, did not load: "
                            + String.valueOf(e).lines().findFirst().orElse(""),
                    e);
        }
    }

    private static void pointAtUnpacked() throws URISyntaxException {
        CodeSource jar = ZstdVersion.class.getProtectionDomain().getCodeSource();
        if (jar != null && System.getProperty(PATH_PROPERTY) == null && "Linux".equals(System.getProperty("os.name"))) {
            File library = new File(
                    new File(jar.getLocation().toURI()).getParent(),
                    "zstd/linux/" + System.getProperty("os.arch") + "/libzstd-jni-" + ZstdVersion.VERSION + ".so");
            if (library.isFile()) {
                System.setProperty(PATH_PROPERTY, library.getPath());
            }
        }
    }
}
