namespace KnockoffPipeline.Reporting;

/// <summary>A column of a table, in the report or the terminal. Numbers are set to the right.</summary>
internal sealed record TableColumn<T>(string Heading, bool IsNumber, Func<T, string> Cell);
