/// From the data's columns and the `terms` block to the terms of the model. Each kind of term is one step here.
module internal KnockoffPipeline.Core.Terms

open KnockoffPipeline.Abstractions
open KnockoffPipeline.Model

let private columns (data: Dataset) : Recipe[] =
    Array.append
        (data.Predictors |> Array.map (Recipes.ofSource data Purpose.Candidate))
        (data.Adjust |> Array.map (Recipes.ofSource data Purpose.Adjust))

let private find (terms: Recipe[]) (name: ColumnName) : Recipe =
    match terms |> Array.tryFind (fun term -> term.Name = name.Name) with
    | Some term -> term
    | None -> Recipes.refuse name ("'" + name.Name + "' is neither a predictor nor an adjustment column.")

let private withCurves (settings: TermSettings) (first: Recipe[]) : Recipe[] -> Recipe[] =
    let splines = settings.Curves |> Seq.map (fun name -> name.Name, Curves.spline name (find first name)) |> Map.ofSeq
    Array.map (fun term -> splines.TryFind term.Name |> Option.fold (fun _ spline -> Curves.bend spline term) term)

/// A group stands where its first member stood.
let private withGroup (terms: Recipe[]) (group: TermGroup) : Recipe[] =
    let members = [| for name in group.Members -> find terms name |] |> Array.distinct

    for adjuster in members |> Array.filter (fun term -> term.Purpose <> Purpose.Candidate) do
        Recipes.refuse group.Name ("'" + adjuster.Name + "' is an adjustment column, so it cannot be in a group.")

    let joined =
        {
            Name = group.Name.Name
            Kind = TermKind.Group
            Purpose = Purpose.Candidate
            Members = [ for term in members -> term.Name ]
            Given = VariableKind.Numeric
            Columns = members |> Array.collect _.Columns
            Factors = None
        }

    terms |> Array.map (fun term -> if Array.contains term members then joined else term) |> Array.distinct

let private withProducts (settings: TermSettings) (data: Dataset) (plain: Recipe[]) (terms: Recipe[]) : Recipe[] =
    let centred = Products.centred (data.SamplingWeights |> Option.map data.Values)
    let named (name: ColumnName) = centred (find plain name)

    let modifiers, rest =
        match settings.ModifiersOf with
        | null -> [||], terms
        | name ->
            let treatment = named name

            terms
            |> Array.filter (fun term ->
                term.Purpose = Purpose.Candidate && not (List.contains name.Name (term.Name :: term.Members)))
            |> Array.map (centred >> Products.make treatment),
            terms |> Array.map (fun term -> { term with Purpose = Purpose.Adjust })

    [|
        yield! modifiers
        for pair in settings.Interactions -> Products.make (named pair.First) (named pair.Second)
    |]
    |> Array.distinctBy (fun product -> List.sort product.Members)
    |> Array.append rest

/// The candidates and the adjustment terms of each completed data set. The first sets the knots of curves for all, so
/// that their coefficients can be pooled.
let build (settings: TermSettings) (first: Dataset) : Dataset -> Recipe[] =
    let bend = withCurves settings (columns first)

    fun data ->
        let plain = columns data
        Seq.fold withGroup (bend plain) settings.Groups |> withProducts settings data plain
