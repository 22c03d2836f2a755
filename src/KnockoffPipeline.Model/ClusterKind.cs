namespace KnockoffPipeline.Model;

/// <summary>How the rows of a cluster came to be there, which decides the levels that it can have.</summary>
internal enum ClusterKind
{
    /// <summary>Whatever their responses were.</summary>
    Sample,

    /// <summary>They follow each other in time, and the events decide how many there are. A mean over them knows the future.</summary>
    History,

    /// <summary>The design fixed the number of its cases, or gives it a baseline hazard. Only its own rows can be compared.</summary>
    MatchedSet,
}
