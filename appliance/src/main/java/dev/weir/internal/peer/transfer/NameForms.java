package dev.weir.internal.peer.transfer;

import java.io.IOException;
import java.nio.file.DirectoryIteratorException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.text.Normalizer;
import java.util.Iterator;
import java.util.List;
import java.util.stream.Stream;

/** Names that look the same and differ in their Unicode form: an accented letter may be one character or two. */
public final class NameForms {
    /** Only a name that mixes forms needs a listing, and the directory's thread may be waiting for it. */
    private static final int MAX_LISTED = 20_000;

    private NameForms() {}

    /** The name as it is, then composed, then decomposed, without repeats. */
    public static List<String> of(String name) {
        return isAscii(name)
                ? List.of(name)
                : Stream.of(name, composed(name), Normalizer.normalize(name, Normalizer.Form.NFD))
                        .distinct()
                        .toList();
    }

    private static boolean isAscii(String name) {
        for (int i = 0; i < name.length(); i++) {
            if (name.charAt(i) > 127) {
                return false;
            }
        }
        return true;
    }

    private static String composed(String name) {
        return Normalizer.normalize(name, Normalizer.Form.NFC);
    }

    /** A path below a folder, with each part in a form that exists. The form that is given comes first. */
    static Path resolve(Path root, Path name) throws IOException {
        Path path = root;
        for (Path part : name) {
            path = isAscii(part.toString()) ? path.resolve(part) : entry(path, part.toString());
        }
        return path;
    }

    private static Path entry(Path folder, String name) throws IOException {
        for (String form : of(name)) {
            if (Files.exists(folder.resolve(form), LinkOption.NOFOLLOW_LINKS)) {
                return folder.resolve(form);
            }
        }
        String wanted = composed(name);
        try (DirectoryStream<Path> entries = Files.newDirectoryStream(folder)) {
            Iterator<Path> each = entries.iterator();
            for (int listed = 0; listed < MAX_LISTED && each.hasNext(); listed++) {
                Path entry = each.next();
                if (composed(entry.getFileName().toString()).equals(wanted)) {
                    return entry;
                }
            }
        } catch (DirectoryIteratorException e) {
            throw e.getCause();
        }
        return folder.resolve(name);
    }
}
