namespace Triab.Formats.Llvm.Debugging;

/// <summary>C++ names as people say them: <c>std::vector::push_back</c>, with no template arguments or inline namespaces.</summary>
internal static class QualifiedNames
{
    /// <param name="throughFunctions">Whether a name that is local to a function begins with that function's.</param>
    public static string Of(MetadataTable nodes, int scope, string name, bool throughFunctions)
    {
        name = WithoutTemplateArguments(name);
        for (int depth = 0; scope != MetadataNode.NoId && depth < DebugInfo.MaxChain; depth++)
        {
            MetadataNode node = nodes[scope];
            if (!throughFunctions && !node.IsType && !node.Is("DINamespace"u8))
            {
                break;
            }

            if (node.Text("name"u8) is { } outer && !node.Field("exportSymbols"u8).SequenceEqual("true"u8))
            {
                name = $"{WithoutTemplateArguments(outer)}::{name}";
            }

            scope = node.Reference("scope"u8);
        }

        return name;
    }

    private static string WithoutTemplateArguments(string name)
    {
        // The first sign after "operator" is the operator's own.
        int first = name.StartsWith("operator<", StringComparison.Ordinal) ? "operator<".Length : 1;
        int depth = 0;
        for (int index = name.Length - 1; index >= first && name[^1] == '>'; index--)
        {
            depth += name[index] switch { '>' => 1, '<' => -1, _ => 0 };
            if (depth == 0)
            {
                return name[..index].TrimEnd();
            }
        }

        return name;
    }
}
