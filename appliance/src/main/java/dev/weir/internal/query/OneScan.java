package dev.weir.internal.query;

import java.io.IOException;
import java.sql.ResultSet;
import java.util.ArrayList;
import java.util.List;
import java.util.StringJoiner;

/**
 * Asks several questions of the same records in one statement, which reads the files once and keeps only the columns
 * that the questions use. Each question finds the records in the table {@link #MATCHES}.
 */
final class OneScan {
    static final String MATCHES = "matches";

    private record Question(String sql, Database.RowReader<?> reader) {}

    private final List<Question> questions = new ArrayList<>();

    /** The reader gets the rows during {@link #run}, in their order. */
    void ask(String sql, Database.RowReader<?> reader) {
        questions.add(new Question(sql, reader));
    }

    /**
     * If the records are more than {@code mostKept}, each question reads the files by itself.
     *
     * @param atLeast what is known of their number, as is {@code atMost}
     */
    void run(Database database, String records, long atLeast, long atMost, long mostKept) throws IOException {
        if (questions.size() > 1 && atLeast <= mostKept) {
            boolean mayOverflow = atMost > mostKept;
            try (FlowCopy answers = new FlowCopy(database, together(records, mayOverflow, mostKept))) {
                if (!mayOverflow || !database.query("FROM " + answers.name + " WHERE too_many", ResultSet::next)) {
                    read(database, answers.name);
                    return;
                }
            }
        }
        for (Question question : questions) {
            database.query(
                    "WITH " + MATCHES + " AS NOT MATERIALIZED (" + records + ") FROM (" + question.sql + ")",
                    question.reader);
        }
    }

    /** Each question's rows are structs in a column of its own. With too many records they are of no use. */
    private String together(String records, boolean mayOverflow, long mostKept) {
        String tooMany = "(SELECT count(*) FROM kept) > " + mostKept;
        String with = mayOverflow
                ? "WITH kept AS MATERIALIZED (" + records + " LIMIT " + (mostKept + 1) + "), " + MATCHES
                        + " AS NOT MATERIALIZED (FROM kept) SELECT " + tooMany
                        + " AS too_many UNION ALL BY NAME "
                : "WITH " + MATCHES + " AS MATERIALIZED (" + records + ") ";
        StringJoiner sql = new StringJoiner(" UNION ALL BY NAME ", with, "");
        for (int i = 0; i < questions.size(); i++) {
            sql.add("SELECT " + i + " AS question, row_number() OVER () AS place, answer AS answer_" + i + " FROM ("
                    + questions.get(i).sql + ") answer");
        }
        return sql.toString();
    }

    private void read(Database database, String answers) throws IOException {
        for (int i = 0; i < questions.size(); i++) {
            database.query(
                    "SELECT answer_" + i + ".* FROM " + answers + " WHERE question = " + i + " ORDER BY place",
                    questions.get(i).reader);
        }
    }
}
