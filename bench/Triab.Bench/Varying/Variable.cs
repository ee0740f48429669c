namespace Triab.Bench.Varying;

/// <summary>A parameter or a local. In <c>const char *names[4] = {0}</c>, the declarator is <c>*names[4]</c>.</summary>
internal sealed record Variable(string Name, Token[] Specifiers, Token[] Declarator, bool HasValue)
{
    private static readonly string[] NumberWords = ["char", "short", "int", "long", "signed", "unsigned", "float", "double", "_Bool"];
    private static readonly string[] Qualifiers = ["const", "volatile", "restrict", "static", "extern", "register", "inline"];

    public bool IsArray => Declarator.Has("[");

    public bool IsScalar => !IsArray && (Declarator.Has("*") || Specifiers.Has(NumberWords));

    /// <summary>Such a block owns no other.</summary>
    public bool PointsToBytes => Specifiers.Has("char", "void") && Declarator is [{ Text: "*" }, _];

    /// <summary>C forbids a jump into the scope of an array of variable length, and of a variable with a cleanup.</summary>
    public bool ForbidsJumps => Specifiers.Concat(Declarator).Has("__attribute__") || (IsArray && Declarator.Names().Count() > 1);

    /// <summary>Nothing, if the tokens are no declaration.</summary>
    public static Variable[] DeclaredBy(Token[] tokens)
    {
        int start = SkipSpecifiers(tokens);
        List<Variable> variables = [];
        foreach (Token[] part in start == 0 ? [] : tokens[start..].SplitAtCommas())
        {
            Token[] declarator = part[..part.Find(0, "=")];
            if (declarator.Names().Except(Qualifiers).FirstOrDefault() is string name)
            {
                variables.Add(new Variable(name, tokens[..start], declarator, HasValue: declarator.Length < part.Length));
            }
        }

        return [.. variables];
    }

    /// <summary>Declares <paramref name="declarator"/>, such as <c>*name</c>, with this variable's type.</summary>
    public string Declare(string declarator)
    {
        var names = new Dictionary<string, string> { [Name] = Declarator[^1].Text == Name ? declarator : $"({declarator})" };
        Token[] type = [.. Specifiers.Where(token => token.Text is not ("static" or "extern" or "register" or "inline"))];
        return $"{type.Text()} {Declarator.Renamed(names).Text()}";
    }

    private static int SkipSpecifiers(Token[] tokens)
    {
        int index = 0;
        bool hasType = false;
        while (index < tokens.Length)
        {
            string word = tokens[index].Text;
            if (word == "__attribute__")
            {
                index = tokens.After(index + 1);
            }
            else if (Qualifiers.Contains(word))
            {
                index++;
            }
            else if (word is "struct" or "union" or "enum")
            {
                index = tokens.After(index + 1);
                index = tokens.At(index) == "{" ? tokens.After(index) : index;
                hasType = true;
            }
            else if (word == "void" || NumberWords.Contains(word) || (!hasType && IsTypeName(tokens, index)))
            {
                index++;
                hasType = true;
            }
            else
            {
                break;
            }
        }

        return index;
    }

    // No useful expression starts with two words, or with a product.
    private static bool IsTypeName(Token[] tokens, int index) => index + 1 < tokens.Length
        && tokens[index] is { IsWord: true, Text: not ("return" or "goto" or "sizeof" or "asm" or "__asm__") }
        && tokens[index + 1] is { IsWord: true } or { Text: "*" };
}
