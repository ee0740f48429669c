namespace Triab.Facts.Library;

/// <summary>The string that a write leaves at its target. The write's own amount, if it has one, limits it.</summary>
public abstract record WrittenText
{
    /// <summary>What a <c>printf</c> format makes of the arguments after it.</summary>
    public sealed record Printed(int Format) : WrittenText;

    public sealed record Copied(int Source) : WrittenText;

    /// <summary>The string that was there, and then another.</summary>
    /// <param name="Most">The argument that limits how much of the other is taken.</param>
    public sealed record Appended(int Source, int? Most = null) : WrittenText;

    /// <summary>A line of input.</summary>
    public sealed record Line : WrittenText;
}
