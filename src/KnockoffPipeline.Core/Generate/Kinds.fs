/// The kinds of variable and response that a level's plugins get, and whether they take them.
module internal KnockoffPipeline.Core.Kinds

open System
open KnockoffPipeline.Abstractions
open KnockoffPipeline.Model

/// Only undivided data keep a response of 0 and 1.
let ofResponse (stratum: Stratum) : ResponseKind =
    if stratum.BinaryOutcome && stratum.Level = Level.Pooled then
        ResponseKind.Binary
    else
        ResponseKind.Numeric

/// Whether generators get the columns as the user gave them, categories and all.
let keepsColumns (plan: Plan) : bool =
    match plan.Form with
    | Form.Rows rows -> not (plan.Method.Generator :? IFixedXGenerator) && rows.Absorb.IsNone && rows.FixedCount <= 1
    | _ -> false

let private objection (plan: Plan) (plugin: IPlugin) : string option =
    let word (kind: Enum) = kind.ToString().ToLowerInvariant()
    let variables = if keepsColumns plan then plan.Variables else [||]

    match variables |> Array.tryFind (fun variable -> not (Seq.contains variable.Kind plugin.Info.VariableKinds)) with
    | Some unfit -> Some("does not take " + word unfit.Kind + " variables such as '" + unfit.Name + "'")
    | None when plugin :? ISelector && not (Seq.contains (ofResponse plan.Stratum) plugin.Info.ResponseKinds) ->
        Some("does not take a " + word (ofResponse plan.Stratum) + " response")
    | None -> None

/// Refuses a plugin that does not take this level's kinds, and names those that do.
let check (context: RunContext) (plan: Plan) : unit =
    for plugin in Array.filter (isNull >> not) [| plan.Method.Generator :> IPlugin; plan.Method.Selector |] do
        for problem in Option.toArray (objection plan plugin) do
            let fitting =
                context.Available
                |> Array.filter (fun other ->
                    (other :? ISelector) = (plugin :? ISelector) && (objection plan other).IsNone)
                |> Array.map _.Info.Name

            "'" + plugin.Info.Name + "' " + problem + ". These do: " + String.Join(", ", fitting) + "."
            |> Words.atLevel plan.Stratum.Level
            |> InputException
            |> raise
