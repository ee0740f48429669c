using System.CommandLine;
using System.CommandLine.Parsing;
using System.Text;
using System.Text.Json;
using Triab.Reports;
using Triab.Workspace;

namespace Triab.Cli;

/// <summary>What one run of a command was given, and where its output goes.</summary>
internal sealed class Invocation(
    Subcommand command, ParseResult parsed, IReadOnlyList<string> compilerFlags, StreamWriter output, CancellationToken cancellation)
{
    /// <summary>Standard output, for results only. It is buffered, and flushed when the command returns.</summary>
    public TextWriter Output => output;

    public string Format => Get(command.FormatOption)!;

    public bool WantsJson => Format == "json";

    public string? Clang => Get(command.ClangOption);

    /// <summary>What followed <c>--</c>.</summary>
    public IReadOnlyList<string> CompilerFlags => compilerFlags;

    /// <summary>Set by Ctrl-C.</summary>
    public CancellationToken Cancellation => cancellation;

    public static StreamWriter TextWriterOn(Stream stream) =>
        new(stream, new UTF8Encoding(encoderShouldEmitUTF8Identifier: false), bufferSize: 1 << 14, leaveOpen: true) { NewLine = "\n" };

    public T? Get<T>(Option<T> option) => parsed.GetValue(option);

    public T Get<T>(Argument<T> argument) => parsed.GetValue(argument)!;

    public bool WasGiven(Option option) => parsed.GetResult(option) is { Implicit: false };

    public Configuration ConfigurationFor(IReadOnlyList<string> inputs) =>
        Get(command.ConfigurationOption) is { } path ? Configuration.Read(path) : Configuration.Find(inputs);

    public LoadOptions LoadOptionsFor(IReadOnlyList<string> inputs, string? database = null)
    {
        Configuration configuration = ConfigurationFor(inputs);
        if (configuration.Path is null && inputs.Count == 0 && database is not null)
        {
            configuration = ConfigurationFor([database]);
        }

        return new LoadOptions { Clang = Clang, CompilerFlags = CompilerFlags, Database = database, Configuration = configuration };
    }

    /// <summary>A loader for the files that the command's arguments name. They are read even if <c>triab.toml</c> excludes them.</summary>
    public Loader CreateLoader()
    {
        IEnumerable<Token> arguments = parsed.CommandResult.Children.OfType<ArgumentResult>().SelectMany(result => result.Tokens);
        LoadOptions options = LoadOptionsFor([.. arguments.Select(token => token.Value)]);
        return new Loader(options with { Configuration = options.Configuration with { Exclusions = null } }, Cancellation);
    }

    public void WriteJson(Action<Utf8JsonWriter> write) => WriteResult(path: null, stream => JsonOutput.Write(stream, write));

    /// <summary>Writes a result to standard output, in the format that was asked for.</summary>
    public void Write(Action<TextWriter> text, Action<Utf8JsonWriter> json)
    {
        if (WantsJson)
        {
            WriteJson(json);
        }
        else
        {
            text(Output);
        }
    }

    /// <summary>Writes to a file, atomically, or to standard output if <paramref name="path"/> is null or <c>-</c>.</summary>
    public void WriteResult(string? path, Action<Stream> write)
    {
        if (path is null or "-" or "/dev/stdout")
        {
            output.Flush();
            write(output.BaseStream);
            output.Flush();
        }
        else
        {
            AtomicFile.Write(path, write);
        }
    }

    /// <inheritdoc cref="WriteResult"/>
    public void WriteText(string? path, Action<TextWriter> write) => WriteResult(path, stream =>
    {
        using StreamWriter writer = TextWriterOn(stream);
        write(writer);
    });
}
