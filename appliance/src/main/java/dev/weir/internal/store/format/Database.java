package dev.weir.internal.store.format;

import dev.weir.internal.Platform;
import java.io.IOException;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Map;
import java.util.Properties;
import java.util.stream.Collectors;
import org.duckdb.DuckDBConnection;
import org.duckdb.DuckDBDriver;

/** An embedded DuckDB with nothing in it: it reads Parquet files. It never fetches an extension. */
public final class Database implements AutoCloseable {
    /** Reads a result. */
    public interface RowReader<T> {
        T read(ResultSet rows) throws SQLException, IOException;
    }

    private final DuckDBConnection connection;
    private final int timeoutSeconds;

    private Database(Path scratch, Map<String, String> settings, int timeoutSeconds) throws IOException {
        this.timeoutSeconds = timeoutSeconds;
        Properties all = new Properties();
        all.putAll(settings);
        all.setProperty("autoinstall_known_extensions", "false");
        all.setProperty("autoload_known_extensions", "false");
        all.setProperty("temp_directory", scratch.toAbsolutePath().toString());
        all.setProperty(DuckDBDriver.JDBC_STREAM_RESULTS, "true");
        try {
            connection = (DuckDBConnection) new DuckDBDriver().connect("jdbc:duckdb:", all);
        } catch (SQLException e) {
            throw failure(e);
        } catch (LinkageError e) {
            throw new IOException("DuckDB, which Parquet needs, has no library for this machine: " + e.getCause(), e);
        }
    }

    /** With all the cores and no time limit. */
    public static Database forCommand() throws IOException {
        Path scratch = Path.of(System.getProperty("java.io.tmpdir"), "weir-" + Long.toHexString(Platform.randomSeed()));
        return new Database(scratch, Map.of(), 0);
    }

    /** With bounds on memory and time, so that the page cannot starve the meter. */
    public static Database forPage(Path scratch) throws IOException {
        String threads =
                Integer.toString(Math.max(1, Math.min(4, Runtime.getRuntime().availableProcessors() - 1)));
        return new Database(scratch, Map.of("threads", threads, "memory_limit", "512MB"), 25);
    }

    /** Streams on the calling thread. With nowhere to spill, and no need to. */
    public static Database forStreaming() throws IOException {
        return new Database(Path.of("/dev/null"), Map.of("threads", "1"), 0);
    }

    /** Runs SQL on a connection of its own, so any thread may call. All but the last statement prepare for it. */
    public <T> T query(String sql, RowReader<T> reader) throws IOException {
        try (Connection own = connection.duplicate();
                Statement statement = own.createStatement()) {
            statement.setQueryTimeout(timeoutSeconds);
            boolean hasRows = statement.execute(sql);
            try (ResultSet rows = hasRows ? statement.getResultSet() : statement.executeQuery("SELECT 'ok' AS done")) {
                return reader.read(rows);
            }
        } catch (SQLException e) {
            throw failure(e);
        }
    }

    private static IOException failure(SQLException e) {
        // The driver puts a line of its own before DuckDB's, and DuckDB a copy of the statement after.
        String cause = String.valueOf(e.getMessage())
                .lines()
                .filter(line -> !line.contains("unsuccessful or closed pending query"))
                .takeWhile(line -> !line.isBlank())
                .collect(Collectors.joining(" "));
        return new IOException(cause.replaceFirst("^Error: ", ""), e);
    }

    /** DuckDB takes a file's name as a pattern. */
    public static String fileLiteral(Path file) {
        return literal(file.toAbsolutePath().toString().replaceAll("[*?\\[]", "[$0]"));
    }

    public static String literal(String text) {
        return "'" + text.replace("'", "''") + "'";
    }

    @Override
    public void close() throws IOException {
        try {
            connection.close();
        } catch (SQLException e) {
            throw failure(e);
        }
    }
}
