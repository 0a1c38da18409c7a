package dev.weir.internal.query;

import dev.weir.internal.Platform;
import java.io.IOException;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Map;
import java.util.Properties;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.duckdb.DuckDBConnection;
import org.duckdb.DuckDBDriver;
import org.duckdb.DuckDBResultSet;
import org.jspecify.annotations.Nullable;

/**
 * An embedded DuckDB with nothing in it: it reads Parquet files. It starts when it is first needed, and never fetches
 * an extension.
 */
public final class Database implements AutoCloseable {
    /** Reads a result. */
    public interface RowReader<T> {
        T read(ResultSet rows) throws SQLException, IOException;
    }

    /** DuckDB could not run a query, or not to its end. */
    public static final class Failure extends IOException {
        private static final Pattern OTHER_CAUSES =
                Pattern.compile("(?i)(Parser|Binder|Catalog|Interrupt|Out of Memory|Connection) Error");

        private Failure(String message, SQLException cause) {
            super(message, cause);
        }

        /** A damaged file gives errors of most kinds, and few of them name it. */
        public boolean mayBeDamage() {
            return !OTHER_CAUSES.matcher(String.valueOf(getMessage())).lookingAt();
        }
    }

    /** DuckDB cannot be used at all. */
    static final class Unavailable extends IOException {
        private Unavailable(String message, @Nullable Throwable cause) {
            super(message, cause);
        }
    }

    private final Properties settings = new Properties();
    private final Set<Statement> running = ConcurrentHashMap.newKeySet();
    private final int timeoutSeconds;
    private @Nullable DuckDBConnection connection;
    private boolean closed;
    private volatile boolean interrupted;

    private Database(Path scratch, Map<String, String> limits, int timeoutSeconds) {
        this.timeoutSeconds = timeoutSeconds;
        settings.putAll(limits);
        settings.setProperty("autoinstall_known_extensions", "false");
        settings.setProperty("autoload_known_extensions", "false");
        settings.setProperty("temp_directory", scratch.toAbsolutePath().toString());
        settings.setProperty(DuckDBDriver.JDBC_STREAM_RESULTS, "true");
    }

    private synchronized Connection connect() throws SQLException, IOException {
        if (closed) {
            throw new Unavailable("the database is closed", null);
        }
        try {
            if (connection == null) {
                connection = (DuckDBConnection) new DuckDBDriver().connect("jdbc:duckdb:", settings);
            }
            return connection.duplicate();
        } catch (LinkageError e) {
            throw new Unavailable("DuckDB, which queries need, has no library for this machine: " + e.getCause(), e);
        }
    }

    /** Whether its user may take all the cores. */
    boolean hasAllCores() {
        return !settings.containsKey("threads");
    }

    /** Starts it on another thread, while the caller prepares its first query. */
    public void startAhead() {
        Runnable start = () -> {
            try {
                connect().close();
            } catch (SQLException | IOException shownByTheFirstQuery) {
                // There may be none.
            }
        };
        new Thread(start, "weir-start-duckdb").start();
    }

    /** Loads DuckDB's library, so that another thread need not. */
    public static void load() {
        try {
            Class.forName("org.duckdb.DuckDBNative");
        } catch (ClassNotFoundException | LinkageError shownWhenADatabaseIsOpened) {
            // Nothing may need it.
        }
    }

    /** With all the cores and no time limit. */
    public static Database forCommand() {
        Path scratch = Path.of(System.getProperty("java.io.tmpdir"), "weir-" + Long.toHexString(Platform.randomSeed()));
        // A command reads each file once, so keeping a copy of it only costs time.
        return new Database(scratch, Map.of("enable_external_file_cache", "false"), 0);
    }

    /** With bounds on memory and time, so that the page cannot starve the meter. */
    public static Database forPage(Path scratch) {
        String threads =
                Integer.toString(Math.max(1, Math.min(4, Runtime.getRuntime().availableProcessors() - 1)));
        return new Database(scratch, Map.of("threads", threads, "memory_limit", "512MB"), 25);
    }

    /** Streams on the calling thread. With nowhere to spill, and no need to. */
    public static Database forStreaming() {
        return new Database(Path.of("/dev/null"), Map.of("threads", "1"), 0);
    }

    /** Runs SQL on a connection of its own, so any thread may call. All but the last statement prepare for it. */
    public <T> T query(String sql, RowReader<T> reader) throws IOException {
        try (Connection own = connect();
                Statement statement = own.createStatement()) {
            statement.setQueryTimeout(timeoutSeconds);
            boolean hasRows = execute(statement, sql);
            try (ResultSet rows = hasRows ? statement.getResultSet() : statement.executeQuery("SELECT 'ok' AS done")) {
                T result = reader.read(rows);
                requireUninterrupted();
                if (endedInError(rows)) {
                    throw lateFailure(statement, sql);
                }
                return result;
            }
        } catch (SQLException e) {
            requireUninterrupted();
            throw failure(e);
        }
    }

    /** The driver's error does not always say so, and would then be taken for a damaged file. */
    private void requireUninterrupted() throws Unavailable {
        if (interrupted) {
            throw new Unavailable("the query was broken off", null);
        }
    }

    private boolean execute(Statement statement, String sql) throws SQLException {
        running.add(statement);
        try {
            return statement.execute(sql);
        } finally {
            running.remove(statement);
        }
    }

    /** Makes the statements fail that are running, and all later ones. Any thread may call. */
    public void interrupt() {
        interrupted = true;
        for (Statement statement : running) {
            try {
                statement.cancel();
            } catch (SQLException hasEnded) {
                // As was wanted.
            }
        }
    }

    /**
     * The driver ends a stream that has failed as it ends one that is complete. Only one more fetch, which it offers no
     * public way to make, tells the two apart.
     */
    private static boolean endedInError(ResultSet rows) {
        try {
            Method fetch = DuckDBResultSet.class.getDeclaredMethod("fetchChunk");
            fetch.setAccessible(true);
            fetch.invoke(rows);
            return false;
        } catch (InvocationTargetException e) {
            return !String.valueOf(e.getCause()).endsWith("unsuccessful or closed pending query result");
        } catch (ReflectiveOperationException e) {
            throw new LinkageError("DuckDB's driver is not the one that Weir was built with", e);
        }
    }

    /** The driver has dropped the cause, so a lone statement is run again, without its rows, to learn it. */
    private static SQLException lateFailure(Statement statement, String sql) {
        String advice = "";
        if (!isOneStatement(sql)) {
            advice = "; to see why, put EXPLAIN ANALYZE before its last statement";
        } else {
            try {
                statement.execute("EXPLAIN ANALYZE " + sql);
            } catch (SQLException cause) {
                return cause;
            }
        }
        return new SQLException("the query failed after its first rows" + advice);
    }

    static boolean isOneStatement(String sql) {
        return !Pattern.compile(";\\s*[^;\\s]").matcher(sql).find();
    }

    private static Failure failure(SQLException e) {
        // The driver puts a line of its own before DuckDB's, and DuckDB a copy of the statement after.
        String cause = String.valueOf(e.getMessage())
                .lines()
                .filter(line -> !line.contains("unsuccessful or closed pending query"))
                .takeWhile(line -> !line.isBlank() && !line.contains("Candidate functions:"))
                .collect(Collectors.joining(" "));
        return new Failure(cause.replaceFirst("^Error: ", ""), e);
    }

    /** DuckDB takes a file's name as a pattern. */
    public static String fileLiteral(Path file) {
        return literal(file.toAbsolutePath().toString().replaceAll("[*?\\[]", "[$0]"));
    }

    public static String literal(String text) {
        return "'" + text.replace("'", "''") + "'";
    }

    @Override
    public synchronized void close() throws IOException {
        closed = true;
        try {
            if (connection != null) {
                connection.close();
            }
        } catch (SQLException e) {
            throw failure(e);
        }
    }
}
