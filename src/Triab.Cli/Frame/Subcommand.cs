using System.CommandLine;

namespace Triab.Cli;

/// <summary>A command of <c>triab</c>. Its constructor adds its own arguments and options with <c>Add</c>.</summary>
internal abstract class Subcommand : Command
{
    /// <param name="moreFormats">What <c>--format</c> takes besides <c>text</c> and <c>json</c>.</param>
    protected Subcommand(string name, string description, params string[] moreFormats)
        : base(name, description)
    {
        FormatOption = Choice("--format", "The form of the result.", ["text", "json", .. moreFormats]);
        Add(FormatOption);
        Add(ClangOption);
        Add(ConfigurationOption);
    }

    public Option<string> FormatOption { get; }

    public Option<string?> ClangOption { get; } = new("--clang")
    {
        Description = "The clang to run. Otherwise TRIAB_CLANG, clang, or the newest clang-N on PATH.",
        HelpName = "PROGRAM",
    };

    public Option<string?> ConfigurationOption { get; } = new("--config")
    {
        Description = "The settings to use. Otherwise the nearest triab.toml at or above the inputs.",
        HelpName = "FILE",
    };

    /// <summary>Whole command lines, shown by <c>--help</c>.</summary>
    public abstract IReadOnlyList<string> Examples { get; }

    /// <summary>Throws <see cref="Ir.InputException"/> for input that cannot be used.</summary>
    public abstract ExitStatus Run(Invocation invocation);

    /// <summary>An option that takes one of some words. The first is its default.</summary>
    protected static Option<string> Choice(string name, string description, params string[] words) =>
        new Option<string>(name) { Description = description, DefaultValueFactory = _ => words[0] }.AcceptOnlyFromAmong(words);

    protected static Option<string?> OutputOption() =>
        new("--output", "-o") { Description = "Write the result to this file instead of standard output.", HelpName = "FILE" };
}
