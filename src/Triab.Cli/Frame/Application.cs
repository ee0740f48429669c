using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Parsing;
using Triab.Ir;

namespace Triab.Cli;

/// <summary>Parses the command line, runs a command, and turns whatever goes wrong into a message and an exit status.</summary>
internal static class Application
{
    public const int StackBytes = 256 << 20;

    public static ExitStatus Run(IReadOnlyList<Subcommand> commands, string[] arguments)
    {
        if (Messages.IsDebugging)
        {
            InternalFaults.Contained += (subject, fault) => Messages.Line($"triab: internal fault in {subject}: {fault}");
        }

        using var interruption = new Interruption();
        ExitStatus status = ExitStatus.Error;
        var thread = new Thread(() => status = RunGuarded(commands, arguments, interruption.Token), StackBytes) { IsBackground = true };
        thread.Start();
        return interruption.WaitFor(thread) ?? status;
    }

    public static ExitStatus RunGuarded(IReadOnlyList<Subcommand> commands, string[] arguments, CancellationToken cancellation)
    {
        try
        {
            StreamWriter output = Invocation.TextWriterOn(new StandardOutput());
            try
            {
                return Dispatch(commands, arguments, output, cancellation);
            }
            finally
            {
                output.Flush();
            }
        }
        catch (Exception) when (cancellation.IsCancellationRequested)
        {
            return ExitStatus.Interrupted;
        }
        catch (Exception fault)
        {
            Messages.Error(Describe(fault));
            if (Messages.IsDebugging)
            {
                Messages.Line(fault.ToString());
            }

            return ExitStatus.Error;
        }
    }

    private static string Describe(Exception fault) => fault switch
    {
        AggregateException { InnerException: { } inner } => Describe(inner),
        InputException or IOException or UnauthorizedAccessException => fault.Message,
        OutOfMemoryException => "out of memory. Run on fewer files at once, or with a lower -j.",
        _ => $"internal fault: {fault.Message} ({fault.GetType().Name})\n"
            + "This is a bug in Triab. Please report it, with the output of the same command under TRIAB_DEBUG=1.",
    };

    private static ExitStatus Dispatch(
        IReadOnlyList<Subcommand> commands, string[] arguments, StreamWriter output, CancellationToken cancellation)
    {
        var root = new RootCommand("Triab finds memory bugs in C and C++, or proves that there are none.");
        foreach (Subcommand each in commands)
        {
            root.Add(each);
        }

        string[] own = [.. arguments.TakeWhile(argument => argument != "--").Select(KeepFileFromOptions)];
        string[] compilerFlags = [.. arguments.Skip(own.Length + 1)];

        // A name that starts with @ is a file to analyse, not a list of more arguments.
        ParseResult parsed = root.Parse(
            own switch { [] => ["--help"], ["help", .. var topic] => [.. topic, "--help"], _ => own },
            new() { ResponseFileTokenReplacer = null });
        var command = parsed.CommandResult.Command as Subcommand;
        if (parsed.Action is not HelpAction)
        {
            RefuseBadUsage(parsed, commands, command);
        }

        if (parsed.Action is null && command is not null)
        {
            RefuseDeletedDirectory();
            return command.Run(new Invocation(command, parsed, compilerFlags, output, cancellation));
        }

        parsed.Invoke(new InvocationConfiguration { Output = output, EnableDefaultExceptionHandler = false });
        if (parsed.Action is HelpAction)
        {
            WriteExamples(command?.Examples ?? [.. commands.SelectMany(each => each.Examples.Take(1))], output);
        }

        return own.Length == 0 ? ExitStatus.Error : ExitStatus.Clean;
    }

    private static void RefuseDeletedDirectory()
    {
        try
        {
            _ = Environment.CurrentDirectory;
        }
        catch (IOException)
        {
            throw new InputException("the current directory no longer exists. Change to one that does.");
        }
    }

    /// <summary>A file <c>-odd.c</c>, as <c>*.c</c> may give it, is not the option <c>-o dd.c</c>.</summary>
    private static string KeepFileFromOptions(string argument) =>
        argument.StartsWith('-') && Path.HasExtension(argument) && File.Exists(argument) ? $"./{argument}" : argument;

    private static void RefuseBadUsage(ParseResult parsed, IReadOnlyList<Subcommand> commands, Subcommand? command)
    {
        string help = $"See 'triab {(command is null ? "" : command.Name + " ")}--help'.";
        if (command is null && parsed.UnmatchedTokens is [string word, ..] && !word.StartsWith('-'))
        {
            string meant = Path.Exists(word) ? $"check {word}" : Spelling.Nearest(word, commands.Select(each => each.Name));
            throw new InputException($"unknown command '{word}'. Did you mean 'triab {meant}'? {help}");
        }

        // The parser hands an unknown option to the nearest list of paths.
        IEnumerable<string> loose = parsed.CommandResult.Children.OfType<ArgumentResult>()
            .SelectMany(result => result.Tokens).Select(token => token.Value).Concat(parsed.UnmatchedTokens);
        if (command is not null && loose.FirstOrDefault(each => each is ['-', _, ..] && !Path.Exists(each)) is { } option)
        {
            string hint = option.StartsWith("--", StringComparison.Ordinal)
                ? $"Did you mean '{Spelling.Nearest(option.Split('=')[0], command.Options.Select(each => each.Name))}'?"
                : "Compiler flags go after '--'.";
            throw new InputException($"unknown option '{option}'. {hint} {help}");
        }

        if (parsed.Errors.Count > 0)
        {
            throw new InputException($"{Describe(parsed.Errors[0])}. {help}");
        }
    }

    /// <summary>The parser's own words, unless they name a .NET type.</summary>
    private static string Describe(ParseError error) =>
        error.SymbolResult is OptionResult { Tokens: [Token token, ..] } given
            && error.Message.Contains("System.", StringComparison.Ordinal)
            ? $"'{token.Value}' is not a value that {given.Option.Name} takes"
            : error.Message.ReplaceLineEndings("").Replace('\t', ' ').TrimEnd('.');

    private static void WriteExamples(IReadOnlyList<string> examples, TextWriter output)
    {
        output.WriteLine("Examples:");
        foreach (string example in examples)
        {
            output.WriteLine($"  {example}");
        }

        output.WriteLine();
        output.WriteLine("Compiler flags go after '--'. Exit status: 0 clean, 1 findings, 2 bad usage or input, 3 unknown.");
    }
}
