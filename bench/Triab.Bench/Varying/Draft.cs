using System.Text;

namespace Triab.Bench.Varying;

/// <summary>A position before a statement, or at the end of a list of statements.</summary>
/// <param name="Owner">The statement whose body the list is, or null for the function's body.</param>
/// <param name="Scope">The variables that are declared by then.</param>
internal sealed record Position(List<Statement> List, int Index, Statement? Owner, bool IsInLoop, Variable[] Scope)
{
    /// <summary>Unlike the index, this stays right when statements are inserted.</summary>
    public Statement? Next { get; } = List.ElementAtOrDefault(Index);
}

/// <summary>A function while it is being rewritten.</summary>
internal sealed class Draft
{
    private const string ResultName = "noise_result";

    private readonly string _prefix;
    private bool _hasResultVariable;

    public Draft(CaseFile file, Definition function)
    {
        File = file;
        Name = function.Name;
        _prefix = function.PrefixText;
        Result = Variable.DeclaredBy(Tokens.Read($"{_prefix}{ResultName}")).FirstOrDefault()
            ?? throw new FormatException("its type is not understood");
        Parameters = [.. function.Parameters.SplitAtCommas().SelectMany(Variable.DeclaredBy).Select(each => each with { HasValue = true })];
        OwnParameters = [.. Parameters];
        Body = new StatementParser(function.Body, file.StatementMacros).Parse();
    }

    public CaseFile File { get; }

    public string Name { get; }

    /// <summary>A variable of the type that the function returns.</summary>
    public Variable Result { get; }

    public bool IsVoid => Result.Specifiers.Has("void") && Result.Declarator.Length == 1;

    public List<Variable> Parameters { get; }

    /// <summary>Those of the source function, without those of the noise.</summary>
    public Variable[] OwnParameters { get; }

    public List<Statement> Body { get; }

    public (string Heading, List<Statement> Body)? Helper { get; set; }

    public IEnumerable<Statement> Statements => Statement.Within(Body);

    public IEnumerable<Variable> Variables => Parameters.Concat(Statements.SelectMany(statement => statement.Declared));

    public bool Mentions(string name) => Statements.Any(statement => statement.OwnTokens.Names().Contains(name));

    /// <summary>A macro can hide a call, a jump or an assignment. Those of headers are known by their capitals.</summary>
    public bool UsesMacro(Token[] tokens) => tokens.Names().Any(File.Macros.Contains)
        || tokens.Where((token, index) => token.IsWord && tokens.IsCall(index) && !token.Text.Any(char.IsLower)).Any();

    /// <summary>Turns <c>return x;</c> into an assignment, which needs <see cref="DeclareResult"/>.</summary>
    public Statement StoreResult(Statement exit) => Statement.Simple($"{Result.Name} = {exit.Head[1..].Text()}");

    public void DeclareResult()
    {
        if (!_hasResultVariable)
        {
            Body.Insert(0, Statement.Simple($"{Result.Declare(Result.Name)};"));
            _hasResultVariable = true;
        }
    }

    /// <summary>Every position, in the order of the text.</summary>
    public List<Position> Positions()
    {
        List<Position> positions = [];
        void Visit(List<Statement> list, Statement? owner, bool isInLoop, Variable[] scope)
        {
            foreach ((int index, Statement statement) in list.Index())
            {
                positions.Add(new Position(list, index, owner, isInLoop, scope));
                Variable[] inner = [.. scope, .. statement.Declared];
                foreach (List<Statement> body in statement.Bodies)
                {
                    Visit(body, statement, isInLoop || statement.Kind == StatementKind.Loop, inner);
                }

                scope = statement.Kind == StatementKind.Simple ? inner : scope;
            }

            positions.Add(new Position(list, list.Count, owner, isInLoop, scope));
        }

        Visit(Body, null, false, [.. Parameters]);
        return positions;
    }

    /// <summary>Gives the helper and the function their final names, and prints them.</summary>
    public void Print(IReadOnlyDictionary<string, string> names, StringBuilder text)
    {
        void PrintFunction(string heading, List<Statement> body)
        {
            Statement.Edit(body, tokens => tokens.Renamed(names));
            text.Append(Tokens.Read(heading).Renamed(names).Text()).Append("\n{\n");
            Statement.Print(body, 1, text);
            text.Append("}\n");
        }

        if (Helper is var (helperHeading, helperBody))
        {
            PrintFunction(helperHeading, helperBody);
        }

        string parameters = string.Join(", ", Parameters.Select(each => each.Declare(each.Name)).DefaultIfEmpty("void"));
        PrintFunction($"{_prefix}{Name}({parameters})", Body);
    }
}
